import fs from 'node:fs';

const NOBODY = 65_534;

/** Root may open any port, so it acts as nobody meanwhile. Gives the function that ends this. */
export function becomePlainUser(): () => void {
  if (process.geteuid!() !== 0) return () => {};
  process.seteuid!(NOBODY);
  return () => process.seteuid!(0);
}

/** Opens a port as a program that heeds no lock would. Gives `opens`, or the error's code. */
export function openAsPlainUser(path: string): string {
  const { O_RDWR, O_NOCTTY, O_NONBLOCK } = fs.constants;
  const device = fs.realpathSync(path);
  fs.chmodSync(device, 0o666);
  const restore = becomePlainUser();
  try {
    fs.closeSync(fs.openSync(device, O_RDWR | O_NOCTTY | O_NONBLOCK));
    return 'opens';
  } catch (error) {
    return error.code;
  } finally {
    restore();
  }
}
