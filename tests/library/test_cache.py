from dataclasses import fields

import diskcache
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from hybridan import Scenario
from hybridan import cache as module
from hybridan.cache import Cache, cache_key
from hybridan.engine import Plan

NUMBERS = np.arange(9000.0)  # large enough for a file of its own


def test_a_restart_keeps_it(tmp_path):
    Cache(tmp_path).save("key", NUMBERS)
    assert_array_equal(Cache(tmp_path).load("key"), NUMBERS)
    assert Cache(tmp_path).load("other").size == 0


def test_the_key_covers_every_field_the_seed_and_the_code(monkeypatch):
    base = Scenario(n_b=3, n_cp=20)
    other = {"theta": 0.1, "alpha": 0.1, "eve": "per_subcarrier", "correlation": 0.1}
    other |= {"count_cp_power": True, "profile": "tdl-a"}
    keys = [cache_key(Plan([base]), 0), cache_key(Plan([base]), 1)]
    for name in (each.name for each in fields(base)):
        value = other[name] if name in other else getattr(base, name) + 1
        keys.append(cache_key(Plan([base.at(name, value)]), 0))
    monkeypatch.setattr(module, "source_digest", lambda: "edited")
    keys.append(cache_key(Plan([base]), 0))
    assert len(set(keys)) == len(keys)


def test_a_truncated_entry_is_a_miss(tmp_path):
    Cache(tmp_path).save("key", NUMBERS)
    (file,) = tmp_path.rglob("*.val")
    file.write_bytes(file.read_bytes()[:-800])
    assert Cache(tmp_path).load("key").size == 0


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the cache unpickled an entry",)


def test_it_never_unpickles(tmp_path):
    diskcache.Cache(tmp_path).set("key", Trap())
    assert Cache(tmp_path).load("key").size == 0


def test_a_broken_disk_costs_one_warning(tmp_path, caplog):
    (tmp_path / "cache.db").write_bytes(b"not a database" * 99)
    cache = Cache(tmp_path)
    cache.save("key", NUMBERS)
    assert_array_equal(cache.load("key"), NUMBERS)
    assert len(caplog.records) == 1 and str(tmp_path) in caplog.text


def test_a_bad_size_setting_is_named(monkeypatch):
    monkeypatch.setenv("HYBRIDAN_CACHE_MB", "lots")
    with pytest.raises(ValueError, match=r"HYBRIDAN_CACHE_MB.* not 'lots'"):
        Cache.from_environment()
