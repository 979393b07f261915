"""Runs a command, and appends its seconds, peak bytes and processor seconds to a file: `usage.py FILE COMMAND...`.

A child's peak memory starts from its parent's, so the parent must be a small process like this one.
"""

import os
import sys
import time


def main() -> int:
    """Gives the command's exit status."""
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    log = os.open(sys.argv[1], os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o644)
    os.write(log, f"{time.perf_counter() - start} {peak} {usage.ru_utime + usage.ru_stime}\n".encode())
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(main())
