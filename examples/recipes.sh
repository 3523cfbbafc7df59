#!/usr/bin/env bash
# Recipes for ipmsolve and jq. Run them all with `bash examples/recipes.sh`, or copy one.
set -euo pipefail
examples=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"

echo "# The objective alone"
ipmsolve "$examples/planning.mps" --json --solution plan.json | jq 'select(.event == "result").objective'

echo "# The columns that are not zero"
jq -r '.columns | [.name, .value] | transpose[] | select(.[1] | fabs > 1e-4) | @tsv' plan.json

echo "# The three rows with the largest duals"
jq -r '.rows | [.name, .dual] | transpose | sort_by(-(.[1] | fabs))[:3][] | @tsv' plan.json

echo "# Iteration, method, Krylov steps and gap, as CSV"
ipmsolve "$examples/multicommodity.mps" --precond hybrid --json |
  jq -r 'select(.event == "iteration") | [.iteration, .precond, (.inner | add), .gap] | @csv'

echo "# The rows that make a model infeasible, with their weights in the ray"
ipmsolve "$examples/infeasible.mps" --quiet --solution ray.json || [ $? = 3 ]
jq -r '[.rows.name, .ray.rows] | transpose[] | select(.[1] | fabs > 1e-6) | @tsv' ray.json

echo "# Inner iterations of each preconditioner over a batch"
ipmsolve batch "$examples"/{planning,multicommodity}.mps --precond ichol,lu --json |
  jq -sc 'group_by(.precond)[] | {precond: .[0].precond, inner: map(.inner_iterations) | add}'
