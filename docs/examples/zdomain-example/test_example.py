"""Run with the plugin installed: these use the real ``zdomain`` program."""

import json
import subprocess
import sys

import pytest

from zdomain.testing import check_plugin

SERVO = ["--plant", "1/(s(s+1))", "--dt", "1"]


def zdomain(*arguments):
    command = [sys.executable, "-m", "zdomain", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout


def test_the_plugin_passes_the_standard_checks():
    assert check_plugin("example").origin == "zdomain-example"


def test_it_is_listed_with_its_version():
    assert "example (zdomain-example 1.0)" in zdomain("plugins")


def test_the_analysis_and_its_option_are_on_the_command_line():
    report = json.loads(zdomain("analyze", *SERVO, "--effort-samples", 3, "--format", "json"))
    # With a unit controller the control is 1 less the output, which is 0, 1/e, 1.
    assert report["results"]["effort"]["control"] == pytest.approx([1, 0.6321205588, 0], abs=1e-9)


def test_the_design_is_on_the_command_line():
    design = json.loads(zdomain("design", "proportional", *SERVO, "--format", "json"))
    assert design["gain"] == pytest.approx(2.392211191 / 2)


def test_the_method_discretises_a_controller():
    flags = ["--controller", "1/s", "--controller-method", "blend", "--format", "json"]
    loop = json.loads(zdomain("analyze", *SERVO, *flags))["loop"]
    assert loop["sampled_controller"]["numerator"] == [0.75, 0.25]


def test_all_three_reach_the_html_report(tmp_path):
    page = tmp_path / "report.html"
    lead = ["--controller", "(s+1)/(s+2)", "--controller-method", "blend"]
    zdomain("analyze", *SERVO, *lead, "-o", page)
    html = page.read_text(encoding="utf-8")
    assert "Control after a step" in html
    assert "discretised by blend" in html
    zdomain("design", "proportional", *SERVO, "-o", page)
    assert "Proportional design" in page.read_text(encoding="utf-8")
