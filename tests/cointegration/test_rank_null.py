"""The rank tests' distributions: the paper's tables, ours, and fresh simulations."""

import numpy as np
import pytest
import rank_twins as twins
from scipy.signal import lfilter

from sm_breaks import BreakCointegration, BreakUnitRoot, distributions
from sm_breaks.cointegration import null as nulls
from sm_breaks.cointegration import tables
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.null import Null
from sm_breaks.cointegration.samplers import RankSampler
from sm_breaks.simulation import store
from sm_breaks.simulation.settings import Simulation, default_draws
from validation import kunitomo_sato as paper

pytestmark = pytest.mark.filterwarnings("ignore::sm_breaks.BreakWarning")
PUBLISHED = paper.published_rows()
SAMPLE = list(PUBLISHED.groupby("table").sample(2, random_state=0).itertuples())


def assert_shares(first, second, draws):
    for level in (0.5, 0.05):
        error = np.sqrt(level * (1 - level) * sum(1 / n for n in draws))
        assert first.sf(second.ppf(1 - level)) == pytest.approx(level, abs=3.5 * error)


@pytest.mark.slow
@pytest.mark.parametrize("row", SAMPLE, ids=lambda r: f"{r.table}-{r[0]}")
def test_a_sample_of_the_papers_rows(row):
    """The tolerance was fitted: APPARENT_DRAWS is estimated from these tables' own
    scatter around our values, and is mostly below the draws that the paper states.
    So this guards against a change in our simulator, and does not confirm the paper."""
    null = distributions.kunitomo_sato(
        row.dim, statistic=row.statistic, n_sim=5_000, **paper.keywords(row)
    )
    noise = np.sqrt(1 / 5_000 + 1 / paper.APPARENT_DRAWS[row.table])
    assert null.mean() == pytest.approx(row.mean, abs=3.5 * noise * row.sd)
    assert null.sf(row.q95) == pytest.approx(0.05, abs=3.5 * noise * 0.22)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dim", "case"),
    [
        (1, {"n_breaks": 0, "nobs": 300, "form": "lm"}),
        (5, {"n_breaks": 1, "nobs": 70, "form": "wald"}),
        (3, {"n_breaks": 1, "statistic": "max"}),
        (2, {"n_breaks": 2, "nobs": 89, "form": "lr", "statistic": "max"}),
        (4, {"n_breaks": 3, "nobs": 120, "form": "lr"}),
        (1, {"trend": "curved", "nobs": 110, "form": "wald"}),
        (2, {"max_breaks": 1, "nobs": 250, "form": "lr"}),
        (2, {"max_breaks": 3, "nobs": 79, "form": "lm", "statistic": "max"}),
    ],
)
def test_tables_agree_with_fresh_simulations(dim, case):
    table = distributions.kunitomo_sato(dim, **case)
    fresh = distributions.kunitomo_sato(dim, n_sim=3_000, rng=1, **case)
    assert table.source.startswith("table") and fresh.source.startswith("simulation")
    assert_shares(fresh, table, (3_000, table.n_sim))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "dim", "hybrid"),
    [
        (Design(120, (1,)), 1, True),
        (Design(80, (2,), lags=2), 1, True),
        (Design(100, (1,), lags=4), 1, False),
        (Design(100, (1,), lags=3, seasons=4), 4, False),
        (Design(80, (2,), lags=2), 2, False),
    ],
)
def test_tables_scaled_for_lags_agree_with_fresh_simulations(design, dim, hybrid):
    table, fresh = (
        Null(design, (dim,), "lr", hybrid, Simulation(n_sim, 1)).distribution(
            dim, "trace"
        )
        for n_sim in (None, 2_000)
    )
    assert table.source.startswith("table")
    assert_shares(fresh, table, (2_000, table.n_sim))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "dim"),
    [
        (Design(150, (1,), known=(112,), impulse=True), 1),
        (Design(80, (1,), known=(14,), impulse=True, lags=2), 3),
        (Design(50, (1,), known=(22,), impulse=True, trend="level", lags=1), 2),
    ],
)
def test_the_table_for_an_estimated_date_agrees_with_fresh_simulations(design, dim):
    table, fresh = (
        Null(design, (dim,), "lr", False, Simulation(n_sim, 1), (), True).distribution(
            dim, "trace"
        )
        for n_sim in (None, 3_000)
    )
    assert table.source.startswith("table")
    assert_shares(fresh, table, (3_000, table.n_sim))


@pytest.mark.parametrize(
    ("trend", "critical"),  # Johansen, Mosconi and Nielsen (2000), 5%, at mid-sample
    [("kinked", [18.90, 37.42, 59.09, 84.38]), ("level", [12.85, 26.44, 43.46, 64.18])],
)
def test_the_table_for_an_estimated_date_nears_the_published_limit(trend, critical):
    design = Design(600, (1,), known=(300,), trend=trend, impulse=True)
    ours = [
        tables.look_up_date(design, dim, "lr", "trace").ppf(0.95)
        for dim in (1, 2, 3, 4)
    ]
    assert ours == pytest.approx(critical, rel=0.03)


def test_the_shipped_table_holds_what_its_plan_names():
    plan = tables.table_plans()[0]
    shipped = store.table(plan.name)
    for run in plan.runs:
        for key in run.keys:
            dim, _, statistic = key.split()[3:]
            repeats_the_trace = (dim, statistic) == ("1", "max")
            assert repeats_the_trace or shipped[key].n_sim == run.draws


@pytest.mark.parametrize("form", ["lr", "wald", "lm"])
@pytest.mark.parametrize("dim", [1, 5])
def test_short_tables_extrapolate_to_the_longest(dim, form):
    def null(length):
        return distributions.kunitomo_sato(dim, nobs=length - 1, form=form)

    means = {length: null(length).mean() for length in (60, 80, 100, 140, 200, 400)}
    critical = tables.growth(means, 2_000) * null(400).ppf(0.95)
    assert 0.035 < null(2_000).sf(critical) < 0.065
    assert "extrapolated" in null(5_000).source


def test_a_model_without_lags_reads_the_public_distribution():
    y = twins.walks(0, 150, 3)
    res = BreakCointegration(y, lags=0).fit(form="wald", dating="sup")
    for rank, row in res.max_eig.iterrows():
        null = distributions.kunitomo_sato(
            3 - rank, statistic="max", nobs=res.nobs, form="wald"
        )
        assert row["pvalue"] == pytest.approx(null.sf(row["statistic"]))


def test_the_critical_value_follows_the_dates_and_the_search():
    y = twins.walks(1, 100, 1)
    searches = [{"breakpoints": [8]}, {"breakpoints": [50]}, {"trim": 0.4}, {}]
    critical = [
        BreakUnitRoot(y, lags=0, **search).fit(dating="sup").critical_values[0.05]
        for search in searches
    ]
    assert np.all(np.diff(critical) > 1)


@pytest.mark.parametrize(
    ("design", "dims", "draws", "block"),
    [
        (Design(100, (1,), known=(50,)), (1,), 9_999, 1_000),
        (Design(100, (2,), trim=0.1), (1,), 4_999, 1_000),
        (Design(400, (2,), trim=0.1), (1, 2), 1_999, 62),
    ],
)
def test_the_default_draws_and_their_streams_are_fixed(design, dims, draws, block):
    sampler = RankSampler(design, dims)
    assert (default_draws(sampler.size, nulls._DRAWS), sampler.block) == (draws, block)


def test_draws_depend_on_the_seed_and_not_on_the_workers():
    from sm_breaks.simulation import runs

    def quantile(**options):
        runs._kept.clear()
        null = distributions.kunitomo_sato(2, fractions=0.3, n_sim=600, **options)
        return null.ppf(0.9)

    assert quantile() == quantile(n_jobs=2) != quantile(rng=5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dim": 0}, "dim must be"),
        ({"fractions": [0.5, 0.5]}, "distinct"),
        ({"fractions": [0.5, 0.501]}, "too short"),
        ({"fractions": [0.5], "n_breaks": 2}, "1 date"),
        ({"n_breaks": 1, "max_breaks": 2}, "unknown number"),
        ({"max_breaks": 4}, "At most 3"),
        ({"statistic": "eig"}, "'trace', 'max'"),
        ({"nobs": 8}, "too short"),
        ({"n_breaks": 2, "nobs": 20_000, "trim": 0.1}, "SM_BREAKS_MAX_WORK"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        distributions.kunitomo_sato(**{"dim": 1, **options})


def test_persistent_differences_raise_the_critical_values():
    shocks = np.random.default_rng(0).normal(size=(150, 2))

    def critical(root):
        levels = lfilter([1], [1, -root], shocks, axis=0).cumsum(axis=0)
        model = BreakCointegration(levels, lags=1, breakpoints=[75])
        return model.fit(n_sim=999).break_test.critical_values[0.05]

    assert critical(0.9) > 1.08 * critical(0)
