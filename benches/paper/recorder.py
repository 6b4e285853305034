"""A `command` oracle. Its arguments are a file to log questions in, and the texts to accept."""

import json
import sys

with open(sys.argv[1], "w") as log:
    for line in sys.stdin:
        print(line, end="", file=log, flush=True)
        print(json.dumps(json.loads(line)["text"] in sys.argv[2:]), flush=True)
