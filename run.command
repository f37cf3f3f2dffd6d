#!/bin/sh
# For macOS: a double-click in the Finder opens this in Terminal.
exec "$(dirname "$0")/run"
