import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_pltag.model import products

pytestmark = pytest.mark.skipif(not products.IS_SUPPORTED, reason="needs AVX2, and GCC or Clang")
sides = st.integers(1, 70)


def multiplied(left, right, bias):
    out = np.empty((len(left), len(right)), np.float32)
    products.multiply(left, right, bias, out)
    return out


@given(sides, sides, sides, st.sampled_from("CF"), st.sampled_from("CF"))
def test_each_product_is_near_for_its_vectors_lengths(rows, columns, length, first, second):
    random = np.random.default_rng(rows)
    left, right = (
        np.asarray(
            random.normal(size=(n, length)) * 10 ** random.uniform(-6, 6, (n, 1)), "f", order
        )
        for n, order in [(rows, first), (columns, second)]
    )
    error = multiplied(left, right, np.zeros(columns, "f")) - left @ right.T
    assert (abs(error) < 2e-4 * np.outer(*(np.linalg.norm(m, axis=1) for m in (left, right)))).all()


def test_parallel_vectors_do_not_overflow_and_zeros_give_the_bias():
    vectors = np.zeros((3, 5000), "f")
    vectors[0], vectors[1, 7] = 3, -2
    found = multiplied(vectors, vectors, np.ones(3, "f"))
    np.testing.assert_allclose(found, vectors @ vectors.T + 1, rtol=5e-3)
    with pytest.raises(ValueError, match="do not fit"):
        multiplied(vectors, vectors[:, 1:], np.ones(3, "f"))


@pytest.mark.parametrize("threads", [1, 3])
def test_a_linear_layer_and_its_gradients_are_nearly_the_same(torch, monkeypatch, threads):
    from spacy_pltag.teacher.precision import IntegerProducts

    monkeypatch.setattr(torch, "get_num_threads", lambda: threads)
    torch.manual_seed(0)
    layer, inputs = torch.nn.Linear(45, 70), torch.randn(5, 11, 45, requires_grad=True)

    def results():
        outputs = layer(inputs)
        return outputs, *torch.autograd.grad(outputs.square().sum(), [inputs, *layer.parameters()])

    with IntegerProducts():
        rounded = results()
    for found, exact in zip(rounded, results()):
        assert 0 < (found - exact).norm() < 1e-3 * exact.norm()


def test_bytes_keep_a_layers_outputs_despite_an_outlying_input(torch):
    from spacy_pltag.teacher.quantisation import ByteLinear, can_quantise, quantise

    if not can_quantise():
        pytest.skip("needs a processor with VNNI and bfloat16")
    torch.manual_seed(0)
    layers, inputs = torch.nn.Sequential(torch.nn.Linear(96, 40)), torch.randn(3, 20, 96)
    inputs[..., 7] *= 300
    with torch.no_grad():
        layers[0].weight[:, 7] /= 300
        expected = layers(inputs)
        quantise(layers, lambda: layers(inputs))
        assert isinstance(layers[0], ByteLinear)
        assert (layers(inputs) - expected).std() < 0.03 * expected.std()
