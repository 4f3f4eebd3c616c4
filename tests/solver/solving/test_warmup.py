import subprocess
import sys

# In a process of its own, since other tests would have loaded whatever the warm-up forgot.
PROGRAM = """
import gc, numba, paretoshop
from tests.solver.random_plants import random_plant
from tests.solver.random_shops import disguised, random_request

paretoshop.warm_up()
kernels = [
    each for each in gc.get_objects()
    if type(each) is numba.core.registry.CPUDispatcher
    and each.__module__.startswith("paretoshop.") and "no_cpython_wrapper" not in each.targetoptions
]
warm = [len(kernel.signatures) for kernel in kernels]
for seed in range(100):
    try:
        request = disguised(random_request(seed, most_jobs=8), seed) if seed < 60 else random_plant(seed, most_jobs=6)
        paretoshop.solve(request, max_evaluations=5000, algorithm=["hybrid", "tplpso"][seed % 2])
    except paretoshop.InputError:
        pass
print(len(kernels) > 10, set(warm), {len(kernel.signatures) for kernel in kernels})
"""


def test_no_kernel_is_left_to_compile_inside_a_budget(pytestconfig):
    output = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=pytestconfig.rootpath, text=True)
    assert output == "True {1} {1}\n"
