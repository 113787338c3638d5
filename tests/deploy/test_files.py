"""Validates what cannot be run here, and installs from a tarball."""
import configparser
import json
import re
import subprocess
from pathlib import Path

import compose.config
import jsonschema
import yaml

from daemon import BINARY, ROOT, Daemon

DEPLOY = ROOT / "deploy"
DEFAULT_TIMEOUT_S = 30


def test_metrics_pass_promtool():
    with Daemon() as fftd:
        fftd.post("/fft", [1, 2, 3])
        subprocess.run(["promtool", "check", "metrics"], input=fftd.get("/metrics").body, check=True)


def test_the_compose_file_fits_the_specification_and_haproxy():
    document = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    jsonschema.validate(document, json.loads(Path(compose.config.__file__).with_name("compose_spec.json").read_text()))
    for name in document["services"]["haproxy"]["depends_on"]:
        replica = document["services"][name]
        assert f"{name}:8080" in (DEPLOY / "haproxy.cfg").read_text()
        drain_delay_s = int(replica["environment"]["FFTD_DRAIN_DELAY"])
        assert int(replica["stop_grace_period"][:-1]) > drain_delay_s + DEFAULT_TIMEOUT_S


def test_the_kubernetes_objects_fit_each_other_and_the_daemon():
    objects = {each["kind"]: each for each in yaml.safe_load_all((DEPLOY / "kubernetes.yaml").read_text())}
    template = objects["Deployment"]["spec"]["template"]
    assert template["metadata"]["labels"] == objects["Deployment"]["spec"]["selector"]["matchLabels"] \
        == objects["Service"]["spec"]["selector"] == objects["PodDisruptionBudget"]["spec"]["selector"]["matchLabels"]
    scaled = objects["HorizontalPodAutoscaler"]["spec"]["scaleTargetRef"]
    assert scaled["name"] == objects["Deployment"]["metadata"]["name"]

    (container,) = template["spec"]["containers"]
    env = {each["name"]: each["value"] for each in container["env"]}
    assert template["spec"]["terminationGracePeriodSeconds"] > int(env["FFTD_DRAIN_DELAY"]) + DEFAULT_TIMEOUT_S
    with Daemon("--drain-delay", "0", env=env) as fftd:
        for probe in ("readinessProbe", "livenessProbe"):
            assert fftd.get(container[probe]["httpGet"]["path"]).status == 200


def test_the_ingress_hashes_a_streams_name_alone():
    documents = list(yaml.safe_load_all((DEPLOY / "kubernetes.yaml").read_text()))
    objects = {(each["kind"], each["metadata"]["name"]): each for each in documents}
    ingress = objects["Ingress", "fftd-streams"]
    notes = {name.split("/")[1]: value for name, value in ingress["metadata"]["annotations"].items()}
    (rule,) = ingress["spec"]["rules"][0]["http"]["paths"]
    assert objects["Service", rule["backend"]["service"]["name"]]["spec"] == objects["Service", "fftd"]["spec"]
    assert notes["proxy-request-buffering"] == notes["proxy-next-upstream"] == "off"
    for path in ("/streams/pump.7", "/streams/pump.7/spectrum"):
        found = re.match(rule["path"], path)
        assert [found.expand(notes[name].replace("$", "\\")) for name in ("upstream-hash-by", "rewrite-target")] \
            == ["pump.7", path]


def test_the_systemd_unit_verifies(tmp_path):
    unit = tmp_path / "fftd.service"
    unit.write_text((DEPLOY / "fftd.service").read_text().replace("/usr/local/bin/fftd", BINARY))
    result = subprocess.run(["systemd-analyze", "verify", str(unit)], capture_output=True, text=True)
    assert result.returncode == 0 and "fftd.service" not in result.stderr, result.stderr


def test_systemd_waits_for_the_network_and_retries_a_failed_bind():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(DEPLOY / "fftd.service")
    assert unit["Unit"]["Wants"] == unit["Unit"]["After"] == "network-online.target"
    with Daemon() as fftd:
        status = subprocess.run([BINARY, "--port", str(fftd.port)], capture_output=True).returncode
    assert status != 0 and unit["Service"]["Restart"] == "on-failure"
    assert str(status) not in unit["Service"].get("RestartPreventExitStatus", "").split()


def test_the_units_recipe_for_a_key_verifies_and_sets_the_key(tmp_path):
    text = (DEPLOY / "fftd.service").read_text().replace("/usr/local/bin/fftd", BINARY)
    recipe = "".join(re.findall(r"^#   (.*\n)", text, re.MULTILINE))
    (tmp_path / "fftd.service").write_text(text + recipe)
    result = subprocess.run(["systemd-analyze", "verify", tmp_path / "fftd.service"], capture_output=True, text=True)
    assert result.returncode == 0 and "fftd.service" not in result.stderr, result.stderr

    (tmp_path / re.search(r"LoadCredential=(\w+):", recipe)[1]).write_text("s3cret\n")
    name, value = re.search(r"Environment=(\w+)=(.*)", recipe).groups()
    with Daemon(env={name: value.replace("%d", str(tmp_path))}) as fftd:
        assert [fftd.post("/fft", [1], {"Authorization": f"Bearer {key}"}).status for key in ("x", "s3cret")] \
            == [401, 200]


def test_apt_is_heard_only_when_it_fails(tmp_path):
    for name, script in (("apt-get", 'echo chatter; exit "$APT_STATUS"'), ("sudo", 'exec "$@"')):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    for status in (0, 1):
        result = subprocess.run([ROOT / ".ci/need", "no-such-package"], capture_output=True, text=True,
                                env={"PATH": f"{tmp_path}:/usr/bin:/bin", "APT_STATUS": str(status)})
        assert (result.returncode, "chatter" in result.stdout + result.stderr) == (status, bool(status))


def test_a_tarball_builds_without_the_page_and_installs(tmp_path):
    subprocess.run(["make", "-s", "dist", f"BUILD={tmp_path}"], cwd=ROOT, check=True)
    (tarball,) = tmp_path.glob("fftd-*.tar.gz")
    (tmp_path / "source").mkdir()
    subprocess.run(["tar", "-xf", tarball, "--strip-components=1"], cwd=tmp_path / "source", check=True)
    subprocess.run(["make", "-s", "-j2", "install", "WEB=0", "BUILD=build", "PREFIX=/opt", f"DESTDIR={tmp_path}/root"],
                   cwd=tmp_path / "source", check=True)
    subprocess.run(["rm", "-r", tmp_path / "source"], check=True)
    with Daemon(command=["env", "-C", "/", f"{tmp_path}/root/opt/bin/fftd"]) as fftd:
        assert fftd.ok("/fft", [1, 0, -1, 0])["re"] == [0, 2, 0, 2]
        assert (fftd.get("/").status, fftd.get("/openapi.json").status) == (404, 200)
