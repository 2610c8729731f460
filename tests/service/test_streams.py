"""Many small batches, which the store merges, are listed as they were sent."""

import pytest


@pytest.fixture(scope="module")
def streamed(client):
    """20 batches of two rows. Those numbered 10 and 18 correct the cells of those numbered 0 and 8."""
    tensor = client.create_tensor((20, 2))
    rows = [{10: 0, 18: 8}.get(number, number) for number in range(20)]
    for number, row in enumerate(rows):
        tensor.observe([[row, 0], [row, 1]], [2 * number, 2 * number + 1], replace=row != number)
    return tensor


@pytest.mark.parametrize("size", [3, 32, 100])
def test_pages_run_through_merged_batches(http, streamed, size):
    values, superseded, token = [], [], {}
    while token is not None:
        page = http.get(f"/v1/tensors/{streamed.id}/observations", params={"page_size": size, **token}).json()
        assert len(page["values"]) == min(size, 40 - len(values))
        values += page["values"]
        superseded += [value for value, gone in zip(page["values"], page.get("superseded", ()), strict=False) if gone]
        token = page["next_page_token"] and {"page_token": page["next_page_token"]}
    assert values == list(range(40)) and superseded == [0, 1, 16, 17]
