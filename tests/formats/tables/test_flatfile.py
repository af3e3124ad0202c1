import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from bbp_siteamp import InputError
from bbp_siteamp.formats.tables.flatfile import read_flatfile
from tests.helpers import G, external

OWN = (
    "eq,sta,M,R,V,peak,SA_0p1,SA_1,land\n1,007,5,10,300,-98.0665,NA,9.80665,IT\n"
    "1,b,-999,,0,50,1,2,IT\n2,c,6,5,400,1,1,1,JP\n"
)
COLUMNS = {
    "event": "eq",
    "station": "sta",
    "mag": "M",
    "rjb": "R",
    "vs30": "V",
    "pga": "peak",
    "psa": "SA_{period}",
}


def test_a_table_of_your_own_however_it_was_saved(resave):
    data = read_flatfile(resave("a.csv", OWN), COLUMNS, "cm/s2", {"land": "IT"})
    assert data.records[["mag", "rjb", "vs30"]].iloc[1].isna().all()
    data.require("mag")
    assert data.dropped == [("land is not IT", 1), ("no mag", 1)]
    assert list(data.records["station"]) == ["007"]
    assert_allclose(data.records["pga"], 0.1)
    assert list(data.spectra["psa"].columns) == [1, 10]
    assert_allclose(data.spectra["psa"], [[0.01, np.nan]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"units": None}, r"line 2, column 'peak'.*--units"),
        ({"columns": COLUMNS | {"mag": "Mw"}}, "no column 'Mw'"),
        ({"columns": COLUMNS | {"magn": "M"}}, "Did you mean 'mag'"),
        ({"columns": COLUMNS | {"psa": "PSA{period}"}}, "no column matches"),
        ({"columns": COLUMNS | {"psa": "SA_1"}}, "not a pattern"),
        ({"columns": None}, "--columns"),
        ({"where": {"land": "it"}}, "unknown value of land"),
    ],
)
def test_faults(write, change, message):
    with pytest.raises(InputError, match=message):
        read_flatfile(write("a.csv", OWN), **{"columns": COLUMNS, "units": "cm/s2"} | change)


def test_the_esm_layout_fills_its_gaps_and_says_so(write):
    header = (
        "event_id;network_code;station_code;Mw;EMEC_Mw;JB_dist;epi_dist;vs30_m_sec;"
        "vs30_m_sec_WA;U_hp;V_hp;U_pga;V_pga;rotD50_pga;rotD50_T0_100\n"
    )
    data = read_flatfile(
        write(
            "a.csv",
            header + "e;IT;A;;5;;20;;450;0.2;0.4;-4;9;;7\ne;IV;A;6.5;6;;20;300;450;;;1;1;3;7\n",
        )
    )
    records = data.records
    assert list(records["station"]) == ["IT.A", "IV.A"]
    assert_allclose(
        records[["mag", "rjb", "vs30", "vs30_measured", "low_hz", "pga"]],
        [[5, 20, 450, 0, 0.5, 6 / G], [6.5, np.nan, 300, 1, np.nan, 3 / G]],
    )
    assert len(data.remarks) == 4


@pytest.mark.parametrize(
    ("name", "layout", "separator", "column", "scale"),
    [
        ("ngaw2_rotd50_2000", "NGA-West2", ",", "T0.100S", 1),
        ("ngaw2_all_columns_30rows", "NGA-West2", ",", "T0.100S", 1),
        ("esm_sa_flatfile_2018", "ESM", ";", "rotD50_T0_100", G),
        ("esm_balkans_1607", "ESM", ",", "rotd50_t0_100", G),
        ("ita18_sa", "ITA18", ",", "SA_0.1", G),
    ],
)
def test_real_flatfiles_against_pandas(name, layout, separator, column, scale):
    path = external("flatfiles", f"{name}.csv")
    data, table = read_flatfile(path), pd.read_csv(path, sep=separator)
    unfit = table.filter(regex="^sensor_depth_m|^late_triggered").gt(0).any(axis=1)
    expected = table[~unfit][column].to_numpy()
    assert not data.warnings
    assert data.layout.name == layout
    assert_allclose(data.spectra["psa"][10.0][expected > 0], expected[expected > 0] / scale)
