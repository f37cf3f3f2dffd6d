import os

import numpy as np

from analysis.core.recording import Recording, Signal
from workspace.disk.cache import StageCache
from workspace.disk.waveforms import WaveformStore

MEGABYTE = 2**20


def megabyte(seed):
    return np.random.default_rng(seed).random(MEGABYTE // 4, np.float32)


def bytes_in(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def test_the_stage_cache_keeps_to_its_limit_and_redoes_what_it_dropped(tmp_path):
    cache = StageCache(tmp_path, size_limit=12 * MEGABYTE)
    for seed in range(40):
        cache(megabyte, seed)
    cache.close()
    assert 0 < bytes_in(tmp_path) <= 12 * MEGABYTE
    later = StageCache(tmp_path, size_limit=12 * MEGABYTE)
    assert later.get(later.key(megabyte.__module__, megabyte.__qualname__, (0,))) is None
    assert np.array_equal(later(megabyte, 0), megabyte(0))
    later.close()


def test_the_waveform_store_keeps_to_its_limit_by_dropping_the_least_used(tmp_path):
    store, stored = WaveformStore(tmp_path, size_limit=4 * MEGABYTE), []
    for seed in range(8):
        for path in tmp_path.iterdir():  # a minute passes
            os.utime(path, (0, path.stat().st_mtime - 60))
        if stored:
            assert store.attach(stored[0])
        stored.append(store.put(Recording("one", (Signal("ECG", megabyte(seed), 250.0),))))
        assert bytes_in(tmp_path) <= 4 * MEGABYTE
    assert [seed for seed in range(8) if store.attach(stored[seed])] == [0, 6, 7]


def test_a_recording_larger_than_the_limit_is_still_served(tmp_path):
    store = WaveformStore(tmp_path, size_limit=1000)
    bare = store.put(Recording("one", (Signal("ECG", megabyte(0), 250.0),)))
    assert np.array_equal(store.attach(bare).signals[0].samples, megabyte(0))


def test_lost_levels_are_built_again(tmp_path):
    store, recording = WaveformStore(tmp_path), Recording("one", (Signal("x", megabyte(0), 1.0),))
    bare = store.put(recording)
    next(tmp_path.glob("*.levels.npy")).write_bytes(b"damaged")
    assert store.attach(bare) is None
    extremes = store.attach(store.put(recording)).signals[0].levels.extremes
    assert extremes[1].max() == megabyte(0).max()
