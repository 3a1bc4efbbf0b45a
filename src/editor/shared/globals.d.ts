import type { RED as Editor } from '@node-red/editor-client';

declare global {
  const RED: Editor;
}

declare module '@node-red/editor-client' {
  interface Utils {
    validateTypedProperty(value: string, type: string, options: object): true | string;
  }
}
