import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_array_equal

from utiltwin.store.codec import DamagedBlock, decode, packed, plain

shapes = array_shapes(min_dims=3, max_dims=3, max_side=6)
scaled = st.builds(lambda n, step: n * step, st.integers(-(2**31), 2**31), st.sampled_from([0.1, 0.01, 1.0]))
blocks = arrays(np.float32, shapes) | arrays(np.float64, shapes) | arrays(np.float64, shapes, elements=scaled)
encoders = st.sampled_from([plain, packed])


@given(blocks, encoders, st.sets(st.integers(0, 8), min_size=1))
def test_any_block_and_any_of_its_columns_come_back_exactly(block, encode, chosen):
    columns, before = np.array(sorted(chosen)), block.copy()
    assert_array_equal(decode(encode(block)), before)
    assert_array_equal(decode(encode(block), columns), before[..., columns[columns < block.shape[2]]])


@given(blocks, encoders, st.data())
def test_a_changed_or_cut_block_is_noticed(block, encode, data):
    damaged = bytearray(encode(block))
    place = data.draw(st.integers(0, len(damaged) - 1))
    with pytest.raises(DamagedBlock):
        decode(bytes(damaged[:place]))
    damaged[place] ^= data.draw(st.integers(1, 255))
    with pytest.raises(DamagedBlock):
        decode(bytes(damaged))


@given(st.binary(max_size=200) | st.text() | st.none())
def test_what_was_never_a_block_is_noticed(data):
    with pytest.raises(DamagedBlock):
        decode(data)


def test_scaled_integers_pack_as_well_as_integers():
    integers = np.random.default_rng(1).integers(600, 800, (1, 60, 256)).astype(float)
    assert len(packed(integers * 0.1)) < 1.05 * len(packed(integers)) < 2 * integers.size
