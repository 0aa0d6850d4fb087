import os
import signal

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on "ignore" to commands
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
