"""Runs a command with its output in a file, and prints its milliseconds and peak kilobytes.

JavaScript runtimes cannot read a child's peak memory, and add their own time to a short run.
"""
import os
import sys
import time

output, *command = sys.argv[1:]
descriptor = os.open(output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
started = time.perf_counter()
child = os.posix_spawnp(command[0], command, os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, descriptor, 1)])
_, status, usage = os.wait4(child, 0)
print((time.perf_counter() - started) * 1000, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
