import pytest

from relpipe.errors import InputError
from relpipe.study.loader import load_study
from tests.support import write_study


def refusal(folder, diagram):
    study = write_study(folder, f"equipment: {{pump: {{}}, fan: {{}}}}\ndiagram: {diagram}")
    with pytest.raises(InputError) as caught:
        load_study(study)
    return str(caught.value)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("{series: [pump, fna]}", "'fna' is neither an item nor a block; did you mean 'fan'?"),
        ("{parallel: [2 x pmup]}", "did you mean 'pump'?"),
        ("{series: [pump], parallel: [fan]}", "this one has series and parallel"),
        ("{series: []}", "'series' lists no members"),
        ("{of: [pump, fan]}", "'of' needs 'at_least'"),
        ("{at_least: 5, of: [4 x fan]}", "at_least is 5, but the block has only 4 members"),
        ("{at_least: 1, series: [fan]}", "'at_least' goes with 'of' or 'standby'"),
        ("{parallel: [0 x fan]}", "a whole number from 1 to 20,000"),
        ("{parallel: [2.5 x fan]}", "a whole number from 1 to 20,000"),
        ("{parallel: [99999999999 x fan]}", "a whole number from 1 to 20,000"),
        ("{at_least: 5, of: [3001 x fan]}", "at most 3,000 members"),
        ("{standby: [pump]}", "no member left to wait"),
        ("{standby: [pump, pump]}", "write '2 x pump'"),
        ("{standby: [21 x pump]}", "at most 20 members"),
        ("{parallel: [2 x pump], switch_success: 0.9}", "belong to a standby block"),
        ("{network: [[in, pump, out]]}", "an edge is a pair"),
        ("{network: [[in, pump], [fan, out]]}", "no path of edges leads from 'in' to 'out'"),
        ("{network: [[in, pump], [pump, out], [pump, fan]]}", "from 'fan' to 'out'"),
        ("{network: [[in, pump], [pump, out], [fan, out]]}", "from 'in' to 'fan'"),
        ("{network: [[in, pump], [out, pump]]}", "runs backwards"),
        ("{network: [[in, 2 x fan], [2 x fan, out]]}", "cannot hold copies"),
        ("{network: [[in, fna], [fna, out]]}", "did you mean 'fan'?"),
        ("{series: [plant]}", "cycle: plant -> plant"),
    ],
)
def test_a_faulty_block_is_explained(tmp_path, block, message):
    assert message in refusal(tmp_path, f"{{top: plant, blocks: {{plant: {block}}}}}")


@pytest.mark.parametrize(
    ("diagram", "message"),
    [
        ("{top: plnat, blocks: {plant: {series: [fan]}}}", "did you mean 'plant'?"),
        ("{blocks: {a: {series: [fan]}, b: {series: [pump]}}}", "add 'top'"),
        ("{top: fan, blocks: {fan: {series: [pump]}}}", "both an item and a block"),
        ("{top: a, blocks: {a: {series: [b]}, b: {series: [2 x a]}}}", "cycle: a -> b -> a"),
        ("{top: fan, shared: [pmup]}", "did you mean 'pump'?"),
        ("{top: fan, targets: [99]}", "targets"),
        ("{top: fan, times: [50]}", "has no unit"),
        (
            "{top: fan, common_cause: {a: {of: fan, share: 0.1}, b: {of: fan, share: 0.1}}}",
            "'fan' is already in the group 'a'",
        ),
    ],
)
def test_a_faulty_diagram_is_explained(tmp_path, diagram, message):
    assert message in refusal(tmp_path, diagram)


def nested(levels, members):
    blocks = [f"b{i}: {{series: [{members.format(f'b{i + 1}')}]}}" for i in range(levels - 1)]
    return f"{{blocks: {{{', '.join(blocks)}, b{levels - 1}: {{series: [fan]}}}}}}"


def test_copies_of_copies_are_counted_without_being_built(tmp_path):
    assert "the limit is 20,000" in refusal(tmp_path, nested(40, "1000 x {}"))


def test_depth_has_a_limit(tmp_path):
    assert "nested more than 100 deep" in refusal(tmp_path, nested(1500, "{}"))
