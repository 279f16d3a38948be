"""The `web` section, as `check` and `run` read it. Nothing here listens."""

import pytest
from support.command import utiltwin
from support.compressor_plant import PLANT

from utiltwin.plant import load_plant

TOKEN = f"tokens: {{mes: {{token_hash: 'sha256:{'0' * 64}'}}}}"


def plant_with(tmp_path, web):
    (tmp_path / "plant.yaml").write_text(f"{PLANT}web: {{{web}}}\n")
    return tmp_path / "plant.yaml"


@pytest.mark.parametrize(
    ("web", "cause"),
    [
        ("listen: '0.0.0.0:8470'", "no access control"),
        ("listen: '[::]:8470'", "no access control"),
        ("listen: 'twin.example:80'", "viewing: open"),
        ("hosts: [twin.example]", "through a proxy"),
        ("listen: 8470", "HOST:PORT"),
        ("listen: '127.0.0.1:99999'", "HOST:PORT"),
        ("viewing: true", "'open'"),
        ("viewing: open, hosts: ['https://twin.example']", "no scheme"),
        ("viewing: open, proxies: [nginx]", "IP addresses"),
        ("users: {anna: {password_hash: hunter22}}", "utiltwin password NAME"),
        ("tls: {certificate: none.pem, private_key: none.key}", "there is no file"),
        ("tls: {certificate: plant.yaml, private_key: plant.yaml}", "PEM"),
    ],
)
def test_check_refuses(tmp_path, web, cause):
    outcome = utiltwin("check", plant_with(tmp_path, web))
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert "hunter22" not in outcome.err


@pytest.mark.parametrize(
    ("web", "role"),
    [
        ("", "operator"),
        ("listen: 'localhost:80'", "operator"),
        ("listen: '[::1]:80'", "operator"),
        (TOKEN, None),
        (f"listen: '0.0.0.0:80', {TOKEN}", None),
        (f"viewing: open, {TOKEN}", "viewer"),
        ("listen: '0.0.0.0:80', viewing: open", "viewer"),
    ],
)
def test_what_may_be_done_without_a_login(tmp_path, web, role):
    assert load_plant(plant_with(tmp_path, web)).web.anonymous_role == role
