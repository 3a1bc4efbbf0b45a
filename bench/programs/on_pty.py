"""Usage: on_pty.py LINK PROGRAM [ARGUMENT...]

Becomes the program, with the far end of a new serial port as its standard input.
A relay such as socat would add its own delay to every exchange.
"""

import os
import sys
import tty

far_end, port = os.openpty()
tty.setraw(port)
os.symlink(os.ttyname(port), sys.argv[1])
os.dup2(far_end, 0)
# While nobody holds the port, reading the far end fails.
os.set_inheritable(port, True)
os.execv(sys.argv[2], sys.argv[2:])
