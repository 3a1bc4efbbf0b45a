import { text } from './text';

/** Calls one of our admin routes. Only through jQuery does a request get its root and token. */
export function callAdmin<Reply>(
  method: 'GET' | 'POST',
  route: string,
  body: object = {},
): Promise<Reply> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      method,
      url: `tmcl/${route}`,
      ...(method === 'POST' && { contentType: 'application/json', data: JSON.stringify(body) }),
      dataType: 'json',
      success: resolve,
      error: (response) => reject(new AdminError(response)),
    });
  });
}

export class AdminError extends Error {
  readonly status: number;

  constructor({ status, responseJSON }: JQuery.jqXHR) {
    const reason = (responseJSON as { message?: string } | undefined)?.message;
    const denied = status === 401 || status === 403;
    super(denied ? text('common.notAllowed') : (reason ?? text('common.noAnswer', { status })));
    this.status = status;
  }
}
