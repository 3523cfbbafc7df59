"""Which genes can E. coli not do without? A knock-out study in COBRApy, with ipmsolve and with GLPK.

Needs `pip install cobra`. The argument names a model that COBRApy ships: textbook (the default), iJO1366 or salmonella.
"""

import sys
from importlib.resources import files
from time import perf_counter

import cobra
from cobra.flux_analysis import single_gene_deletion

import ipmsolve.adapters.cobra  # noqa: F401  (makes the name known)

name = sys.argv[1] if len(sys.argv) > 1 else "textbook"
model = cobra.io.read_sbml_model(str(files("cobra.data") / f"{name}.xml.gz"))
print(f"{model.id}: {len(model.reactions)} reactions, {len(model.genes)} genes")

growth = {}
for label in ("GLPK", "ipmsolve"):
    model.solver = label.lower()  # the one line that changes
    began = perf_counter()
    wild_type = model.slim_optimize()
    table = single_gene_deletion(model, processes=1)
    seconds = perf_counter() - began
    # A mutant that cannot even maintain itself is infeasible, and has no growth rate.
    growth[label] = table.set_index(table.ids.map(min)).growth.fillna(0).sort_index() / wild_type
    essential = (growth[label] < 0.01).sum()
    print(f"{label:<9} growth {wild_type:.6f} per hour, {essential} essential genes, {seconds:.2f} s")

ours = growth["ipmsolve"]
print(f"Largest difference between the two: {(ours - growth['GLPK']).abs().max():.1e}")
print("The knock-outs that slow growth most without ending it:")
for gene, share in ours[ours >= 0.01].round(6).nsmallest(5).items():
    print(f"  {gene:<8}{model.genes.get_by_id(gene).name:<8}{share:6.1%} of the wild type")
