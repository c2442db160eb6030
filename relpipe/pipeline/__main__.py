"""One job as a process: python -m relpipe.pipeline FOLDER

The cause of a failure goes to standard output, in a sentence; a traceback goes to standard error.
"""

import gc
import sys
import traceback
from pathlib import Path

from relpipe.errors import RelpipeError, describe
from relpipe.pipeline.runner import run_job

if __name__ == "__main__":
    # Jobs build many small objects that stay alive; looking for garbage among them is in vain.
    gc.set_threshold(200_000, 50, 100)
    try:
        run_job(Path(sys.argv[1]))
    except (RelpipeError, OSError, MemoryError) as error:
        print(describe(error))
        sys.exit(getattr(error, "exit_status", 1))
    except Exception as error:
        traceback.print_exc()
        print("relpipe itself is at fault:", *traceback.format_exception_only(error), end="")
        sys.exit(1)
