"""A study as a skilled NumPy user would write it. Prints seconds for the replications on one core, set-up not counted.

usage: OPENBLAS_NUM_THREADS=1 study_numpy.py REPLICATIONS
A 100 x 100 rook lattice, SEM errors with lambda 0.5, one predictor, 100 fixed half-maximal codings,
and besag/jackknife and pooled/jackknife on 22 blocks.
"""
import sys
import time

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

SIDE, CODINGS, BLOCKS = 100, 100, 22
N = SIDE * SIDE
rng = np.random.default_rng(1)
grid = np.arange(N).reshape(SIDE, SIDE)
first = np.r_[grid[:, :-1].ravel(), grid[:-1].ravel()]
second = np.r_[grid[:, 1:].ravel(), grid[1:].ravel()]
links = sp.csr_matrix((np.ones(2 * len(first)), (np.r_[first, second], np.r_[second, first])))
near = links.tolil().rows


def coding() -> np.ndarray:
    blocked: set[int] = set()
    chosen = []
    for edge in rng.permutation(len(first)).tolist():
        if first[edge] not in blocked and second[edge] not in blocked:
            chosen.append(edge)
            blocked.update(near[first[edge]], near[second[edge]])
    row = np.zeros(len(first))
    row[chosen[: len(chosen) // 2]] = 1
    return row


def fit(moments: np.ndarray) -> np.ndarray:
    sums, gaps = moments[:, :9].reshape(-1, 3, 3), moments[:, 9:18].reshape(-1, 3, 3)
    psi = np.zeros((len(moments), 1, 1))
    for _ in range(6):
        m = sums / (1 + psi) + gaps / (1 - psi)
        beta = np.linalg.solve(m[:, :2, :2], m[:, :2, 2:])[..., 0]
        v = np.c_[-beta, np.ones(len(m))]
        rs, rd = (np.einsum("bi,bij,bj->b", v, part, v) for part in (sums, gaps))
        psi = ((rs - rd) / (rs + rd))[:, None, None]
    return np.c_[beta, (rs + rd) / (2 * moments[:, 18]), psi.ravel()]


member = sp.csr_matrix(np.array([coding() for _ in range(CODINGS)]))
block = first // SIDE * 11 // SIDE * 2 + first % SIDE * 2 // SIDE
by_block = sp.csr_matrix((np.asarray(member.sum(0)).ravel(), (block, np.arange(len(first)))))
filter_ = splu((sp.identity(N) - 0.5 * sp.diags(1 / links.sum(1).A1) @ links).tocsc(), permc_spec="MMD_AT_PLUS_A")
x = rng.normal(size=N)

start, results = time.perf_counter(), []
for _ in range(int(sys.argv[1])):
    z = np.c_[np.ones(N), x, x + filter_.solve(rng.normal(size=N))]
    products = [np.einsum("ei,ej->eij", p, p).reshape(-1, 9) / 2 for p in (z[first] + z[second], z[first] - z[second])]
    products = np.c_[products[0], products[1], np.ones(len(first))]
    blocks = by_block @ products
    fits = fit(np.r_[member @ products, [blocks.sum(0)], blocks.sum(0) - blocks])
    results.append((fits[:CODINGS].mean(0), fits[CODINGS], np.sqrt((BLOCKS - 1) * fits[CODINGS + 1 :].var(0))))
print(time.perf_counter() - start)
