import highspy
import pytest

from rmtp.model.highs import new_highs


def knapsack(highs):
    """Two of the three fit, and the best two are worth 5 + 4."""
    x, y, z = (highs.addBinary() for _ in range(3))
    highs.addConstr(3 * x + 4 * y + 5 * z <= 8)
    highs.maximize(4 * x + 3 * y + 5 * z)
    return highs.getObjectiveValue()


def test_each_solve_may_ask_for_another_number_of_threads():
    assert [knapsack(new_highs(threads=threads)) for threads in (2, 1, 3)] == [9, 9, 9]


def test_a_users_own_solves_may_come_before_and_after():
    def own(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        return highs

    highspy.Highs.resetGlobalScheduler(True)
    assert [knapsack(highs) for highs in (own(3), new_highs(), own(2))] == [9, 9, 9]


def test_a_callback_may_solve_on_another_number_of_threads():
    inner, outer = [], new_highs(threads=2, presolve="off")
    outer.cbMipImprovingSolution += lambda _: inner.append(knapsack(new_highs()))
    assert knapsack(outer) == 9
    assert set(inner) == {9}


def test_a_misspelt_option_is_refused():
    with pytest.raises(ValueError, match="thread=2"):
        new_highs(thread=2)
