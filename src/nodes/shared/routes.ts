import type { Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { type ErrorCode, messageOf, TmclError } from '../../lib/errors';
import { Lifetime } from '../../lib/async/lifetime';

/** What a route names is not deployed. */
export class NotFound extends Error {}

/** @param owner Ends with the request, also when the client goes away. */
export type Handler = (request: Request, owner: Lifetime) => unknown;

const HTTP_STATUS: Partial<Record<ErrorCode, number>> = {
  TMCL_INVALID_INPUT: 400,
  TMCL_OUT_OF_RANGE: 400,
  TMCL_ASSEMBLY: 400,
  TMCL_NOT_CONNECTED: 503,
  TMCL_TIMEOUT: 503,
  TMCL_QUEUE_FULL: 503,
};
const CONFLICT = 409;

/** Serves JSON at `tmcl/<path>`. Whatever moves or sets anything must be a POST, which needs write permission. */
export function addRoute(
  RED: NodeAPI,
  method: 'get' | 'post',
  path: string,
  handler: Handler,
): void {
  const permission = RED.auth.needsPermission(method === 'get' ? 'tmcl.read' : 'tmcl.write');
  RED.httpAdmin[method](`/tmcl/${path}`, permission, (request, response) => {
    void serve(request, response, handler);
  });
}

async function serve(request: Request, response: Response, handler: Handler): Promise<void> {
  const owner = new Lifetime();
  response.once('close', () => owner.end());
  try {
    // Any web page can make its visitor's browser post a form here, but not JSON.
    if (request.method === 'POST' && !request.get('content-type')?.startsWith('application/json')) {
      throw new TmclError('TMCL_INVALID_INPUT', 'The request must be of type application/json.');
    }
    response.json((await handler(request, owner)) ?? {});
  } catch (error) {
    const code = error instanceof TmclError ? error.code : undefined;
    const status = code ? (HTTP_STATUS[code] ?? CONFLICT) : error instanceof NotFound ? 404 : 500;
    response.status(status).json({ code, message: messageOf(error) });
  }
}
