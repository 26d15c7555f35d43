"""gunicorn's settings. It reads this file by itself when it is started in this folder."""

import os

bind = f"127.0.0.1:{os.environ.get('PORT', '8050')}"
workers = int(os.environ.get("WEB_CONCURRENCY") or min(max(os.cpu_count() or 1, 2), 4))
threads = 4  # so that a long slice does not hold up the short requests behind it
loglevel = "warning"
control_socket_disable = True
raw_env = ["OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"]
