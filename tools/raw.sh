#!/bin/bash
# Holds a build to gcc and clang on projects as their authors wrote them: the same tokens, and true places.
# usage: tools/raw.sh SECATEUR PROJECT...
set -euo pipefail
[ $# -ge 2 ] || { echo "usage: $0 SECATEUR PROJECT... (see tools/projects.py --help)" >&2; exit 2; }
tools=$(dirname "$0") secateur=$1 status=0
shift
"$tools/projects.py" "$@"
for project in "$@"; do
    for check in "gcc tokens" "clang-19 tokens" "clang-19 places"; do
        echo "$project, $check"
        CC=${check% *} "$tools/sources.py" "${check#* }" "$secateur" "$tools/../corpus/projects/$project.json" || status=1
    done
done
exit $status
