import json
import os


def batch_in(folder, results):
    """The text of stored batch results, as if their models had lain in `folder` and not in /models."""
    return results.read_text().replace("/models/", json.dumps(f"{folder.resolve()}{os.sep}")[1:-1])
