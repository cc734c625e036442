DIALECT = "woocommerce"


def test_contract(failures):
    assert not failures, failures
