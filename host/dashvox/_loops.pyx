# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The float inner loops that NumPy cannot express. Documented in _loops.pyi."""

import numpy as np

from libc.math cimport INFINITY


def above_background(const float[::1] levels, float margin, float rise, float fall, float silence):
    result = np.zeros(len(levels), np.uint8)
    cdef unsigned char[::1] above = result
    cdef float background = -1, excess
    cdef Py_ssize_t t
    for t in range(levels.shape[0]):
        if levels[t] < silence:
            continue
        if background < 0:
            background = levels[t]
        excess = levels[t] - background
        above[t] = excess > margin
        background += excess * (rise if excess > 0 else fall)
    return result.view(bool)


def follow_peaks(const float[::1] levels, float rise, float sink):
    result = np.empty(len(levels), np.float32)
    cdef float[::1] peaks = result
    cdef float peak = 0
    cdef Py_ssize_t t
    for t in range(levels.shape[0]):
        peak += (levels[t] - peak) * rise if levels[t] > peak else -sink
        peaks[t] = peak
    return result


def subtract_mean(const float[:, ::1] frames, voiced, float[::1] mean, int count, int memory):
    result = np.empty((frames.shape[0], frames.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    cdef const unsigned char[::1] moves = voiced.view(np.uint8)
    cdef float rate
    cdef Py_ssize_t t, band
    for t in range(frames.shape[0]):
        count += moves[t] and count < memory
        rate = moves[t] / <float>count
        for band in range(frames.shape[1]):
            mean[band] += (frames[t, band] - mean[band]) * rate
            out[t, band] = frames[t, band] - mean[band]
    return result


def largest(const float[:, ::1] scores, int count):
    index_array = np.zeros((scores.shape[0], count), np.int32)
    value_array = np.full((scores.shape[0], count), -np.inf, np.float32)
    cdef int[:, ::1] indices = index_array
    cdef float[:, ::1] values = value_array
    cdef Py_ssize_t t, k, place
    cdef float bar, score
    with nogil:
        for t in range(scores.shape[0]):
            # The last row's winners are `count` candidates, so the worst of them bounds this row's winners.
            bar = INFINITY if t else -INFINITY
            for place in range(count if t else 0):
                bar = min(bar, scores[t, indices[t - 1, place]])
            for k in range(scores.shape[1]):
                score = scores[t, k]
                if score >= bar and score > values[t, count - 1]:
                    place = count - 1
                    while place and values[t, place - 1] < score:
                        values[t, place] = values[t, place - 1]
                        indices[t, place] = indices[t, place - 1]
                        place -= 1
                    values[t, place] = score
                    indices[t, place] = k
                    bar = max(bar, values[t, count - 1])
    return index_array, value_array


def add_moments(const float[:, ::1] features, const int[:, ::1] classes, const float[:, ::1] shares,
                double[::1] counts, double[:, ::1] sums, double[:, ::1] squares):
    cdef Py_ssize_t size = features.shape[1], t, n, i, j, k
    cdef bint full = squares.shape[1] != size
    cdef double share, weighted
    for t in range(features.shape[0]):
        for n in range(classes.shape[1]):
            k, share = classes[t, n], shares[t, n]
            if share < 1e-3:
                continue
            counts[k] += share
            for i in range(size):
                weighted = share * features[t, i]
                sums[k, i] += weighted
                if full:
                    for j in range(size):
                        squares[k, i * size + j] += weighted * features[t, j]
                else:
                    squares[k, i] += weighted * features[t, i]


def best_path(const float[:, ::1] costs, const int[::1] columns, const int[::1] first_arcs, const int[::1] targets,
              const float[::1] arc_costs, int last_node, float beam):
    cdef Py_ssize_t steps = costs.shape[0], nodes = columns.shape[0], t, node, arc, target
    cdef int[:, ::1] sources = np.empty((steps, nodes), np.int32)
    cdef double[::1] old = np.full(nodes, np.inf), new = np.full(nodes, np.inf)
    cdef double best = 0, bar, cost
    old[0] = 0
    with nogil:
        for t in range(steps):
            bar, best = best + beam, INFINITY
            for node in range(nodes):
                if old[node] > bar:
                    continue
                if old[node] < new[node]:
                    new[node], sources[t, node] = old[node], node
                for arc in range(first_arcs[node], first_arcs[node + 1]):
                    target, cost = targets[arc], old[node] + arc_costs[arc]
                    if cost < new[target]:
                        new[target], sources[t, target] = cost, node
            for node in range(nodes):
                old[node] = new[node]
                if new[node] < INFINITY:
                    old[node] += costs[t, columns[node]]
                    best = min(best, old[node])
                    new[node] = INFINITY
    if not steps or not old[last_node] <= best + beam:
        return None
    result = np.empty(steps, np.int32)
    cdef int[::1] path = result
    node = last_node
    for t in range(steps - 1, -1, -1):
        path[t] = node
        node = sources[t, node]
    return result


def dtw_path(const double[:, ::1] distances):
    cdef Py_ssize_t rows = distances.shape[0], columns = distances.shape[1], i, j
    cdef double[:, ::1] totals = np.full((rows + 1, columns + 1), np.inf)
    totals[0, 0] = 0
    for i in range(rows):
        for j in range(columns):
            totals[i + 1, j + 1] = distances[i, j] + min(totals[i, j], totals[i, j + 1], totals[i + 1, j])
    path, i, j = [], rows, columns
    while i and j:
        path.append((i - 1, j - 1))
        if totals[i - 1, j - 1] <= min(totals[i - 1, j], totals[i, j - 1]):
            i, j = i - 1, j - 1
        elif totals[i - 1, j] < totals[i, j - 1]:
            i -= 1
        else:
            j -= 1
    return np.array(path[::-1], int).reshape(-1, 2)
