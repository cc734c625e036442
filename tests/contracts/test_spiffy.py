DIALECT = "spiffy"


def test_contract(failures):
    assert not failures, failures
