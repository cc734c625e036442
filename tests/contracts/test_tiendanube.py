DIALECT = "tiendanube"


def test_contract(failures):
    assert not failures, failures
