"""Runs the steps of action.yml as a runner would, on real clones. $SEMRE is the binary to use.

Steps that run a script run for real. The cache is a folder, and code scanning a table of alerts
that each upload replaces for its category.
"""

from __future__ import annotations

import hashlib
import json
import os
import random
import re
import shutil
import string
import subprocess
import tarfile
import tempfile
import unittest
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped, unused-ignore]

ROOT = Path(__file__).resolve().parent.parent
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
SEMRE = str(Path(os.environ["SEMRE"]).resolve())
ZERO = "0" * 40
UPLOAD = {"upload-sarif": "true"}
CONFIG = """[[rules]]
id = "credentials/made-up"
message = "A made-up key"
pattern = 'madeup_[a-z]{20}'
"""


def key(seed: int) -> str:
    return "madeup_" + "".join(random.Random(seed).choices(string.ascii_lowercase, k=20))


def evaluate(expression: str, context: dict[str, Any]) -> Any:
    """The part of GitHub's expressions that action.yml uses: names, literals, ==, != and &&."""
    expression = expression.strip()
    if "&&" in expression:
        return all(evaluate(part, context) for part in expression.split("&&"))
    if comparison := re.fullmatch(r"(\S+) ([=!]=) (\S+)", expression):
        left, operator, right = comparison.groups()
        return (evaluate(left, context) == evaluate(right, context)) == (operator == "==")
    if expression.startswith("'"):
        return expression.strip("'")
    assert re.fullmatch(r"[\w.-]+", expression), expression
    value: Any = context
    for name in expression.split("."):
        value = value.get(name, "") if value else ""
    return value


def expand(text: str, context: dict[str, Any]) -> str:
    return re.sub(r"\$\{\{(.*?)\}\}", lambda found: str(evaluate(found[1], context)), text)


@dataclass
class Job:
    code: int = 0
    log: str = ""
    summary: str = ""
    outputs: dict[str, str] = field(default_factory=dict)
    steps: list[str] = field(default_factory=list)

    def places(self) -> dict[str, int]:
        """The line of each file's result in the SARIF report."""
        results = json.loads(Path(self.outputs["sarif-file"]).read_text())["runs"][0]["results"]
        places = [result["locations"][0]["physicalLocation"] for result in results]
        return {it["artifactLocation"]["uri"]: it["region"]["startLine"] for it in places}

    def paths(self) -> list[str]:
        assert self.outputs["json-file"], self.log
        report = json.loads(Path(self.outputs["json-file"]).read_text())
        assert report["complete"], self.log
        return [finding["path"] for finding in report["findings"]]


class Forge(unittest.TestCase):
    """A repository on a server, with 40 commits and an old leak, and a runner."""

    def setUp(self) -> None:
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.origin, self.work = self.scratch / "origin", self.scratch / "work"
        self.env = {
            "PATH": os.environ["PATH"],
            "HOME": str(self.scratch),
            "GIT_CONFIG_NOSYSTEM": "1",
        }
        for role in ("AUTHOR", "COMMITTER"):
            self.env |= {f"GIT_{role}_NAME": "Test", f"GIT_{role}_EMAIL": "test@example.com"}
        self.github: dict[str, Any] = {"token": "", "action_repository": "owner/semre"}
        self.alerts: dict[str, set[str]] = {}
        self.origin.mkdir()
        self.git("init", "-b", "main")
        self.git("config", "uploadpack.allowAnySHA1InWant", "true")
        self.git("config", "uploadpack.allowFilter", "true")
        self.commit({"semre.toml": CONFIG, "old.txt": key(0)})
        self.pad(40)

    def git(self, *args: str, folder: Path | None = None) -> str:
        done = subprocess.run(
            ["git", *args],
            cwd=folder or self.origin,
            env=self.env,
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout.strip()

    def commit(self, files: dict[str, str]) -> str:
        for name, text in files.items():
            (self.origin / name).write_text(text + "\n")
        self.git("add", "-A")
        self.git("commit", "-m", "Change")
        return self.git("rev-parse", "HEAD")

    def pad(self, commits: int) -> None:
        for number in range(commits):
            self.git("commit", "--allow-empty", "-m", f"Step {number}")

    def checkout(self, revision: str, depth: str = "--depth=1", *options: str) -> None:
        """What actions/checkout does. With a filter, the checkout is sparse too."""
        self.main = self.git("rev-parse", "main")
        shutil.rmtree(self.work, ignore_errors=True)
        self.work.mkdir()
        self.git("init", folder=self.work)
        self.git("remote", "add", "origin", self.origin.as_uri(), folder=self.work)
        self.git("fetch", "--no-tags", depth, *options, "origin", revision, folder=self.work)
        if options:
            self.git("sparse-checkout", "set", "--no-cone", "/app/", folder=self.work)
        self.git("checkout", "--detach", "FETCH_HEAD", folder=self.work)

    def pull_request(self, *commits: dict[str, str], padding: int = 0) -> dict[str, Any]:
        """Opens one from a fork, and lets main move on, so that the event's base is stale."""
        stale = self.git("rev-parse", "main")
        self.git("checkout", "--detach")
        for files in commits:
            self.commit(files)
        self.pad(padding)
        head = self.git("rev-parse", "HEAD")
        self.git("update-ref", "refs/pull/1/head", head)
        self.git("checkout", "main")
        self.commit({"theirs.txt": key(99)})
        self.git("checkout", "--detach")
        self.git("merge", "--no-ff", "-m", "Trial merge", head)
        self.git("update-ref", "refs/pull/1/merge", "HEAD")
        self.git("checkout", "main")
        self.checkout("refs/pull/1/merge")
        base = {"ref": "main", "sha": stale}
        return {"pull_request": {"base": base, "head": {"sha": head, "repo": {"fork": True}}}}

    def push(self, before: str, branch: str = "main", inputs: dict[str, str] | None = None) -> Job:
        after = self.git("rev-parse", branch)
        self.checkout(after)
        return self.job(
            "push", {"before": before, "after": after, "ref": f"refs/heads/{branch}"}, inputs
        )

    def job(self, name: str, event: dict[str, Any], inputs: dict[str, str] | None = None) -> Job:
        temp = self.scratch / "temp"
        shutil.rmtree(temp, ignore_errors=True)
        temp.mkdir()
        output, summary = temp / "output", temp / "summary"
        summary.touch()
        event = {"repository": {"default_branch": "main"}, **event}
        context: dict[str, Any] = {"github": {**self.github, "event": event}, "steps": {}}
        defaults = {name: expand(it["default"], context) for name, it in ACTION["inputs"].items()}
        context["inputs"] = defaults | {"binary": SEMRE} | (inputs or {})
        env = self.env | {
            "GITHUB_ACTION_PATH": str(ROOT),
            "GITHUB_EVENT_NAME": name,
            "GITHUB_OUTPUT": str(output),
            "GITHUB_REF": event.get("ref", "refs/heads/main"),
            "GITHUB_SERVER_URL": self.scratch.as_uri(),
            "GITHUB_SHA": event.get("after", self.main),
            "GITHUB_STEP_SUMMARY": str(summary),
            "RUNNER_ARCH": "X64",
            "RUNNER_OS": "Linux",
            "RUNNER_TEMP": str(temp),
        }
        job = Job()
        for step in ACTION["runs"]["steps"]:
            if job.code == 0 and ("if" not in step or evaluate(step["if"], context)):
                job.steps.append(step["name"])
                output.write_text("")
                given = step.get("env", step.get("with", {}))
                given = {name: expand(value, context) for name, value in given.items()}
                if "run" in step:
                    self.script(step["run"], env | given, job)
                else:
                    output.write_text(self.other_action(step["uses"], given))
                outputs = dict(line.split("=", 1) for line in output.read_text().splitlines())
                context["steps"][step.get("id")] = {"outputs": outputs}
        job.summary = summary.read_text()
        job.outputs = {name: expand(it["value"], context) for name, it in ACTION["outputs"].items()}
        return job

    def script(self, text: str, env: dict[str, str], job: Job) -> None:
        command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", text]
        done = subprocess.run(
            command, cwd=self.work, env=env, capture_output=True, text=True, check=False
        )
        job.code = done.returncode
        job.log += done.stdout + done.stderr

    def other_action(self, name: str, given: dict[str, str]) -> str:
        if name.startswith("github/codeql-action/upload-sarif@"):
            (run,) = json.loads(Path(given["sarif_file"]).read_text())["runs"]
            self.assertTrue(run["invocations"][0]["executionSuccessful"])
            self.assertNotIn("automationDetails", run)
            places = [result["locations"][0]["physicalLocation"] for result in run["results"]]
            self.alerts[given["category"]] = {it["artifactLocation"]["uri"] for it in places}
            return ""
        kept = self.scratch / given["key"]
        if name.startswith("actions/cache/save@"):
            shutil.copy(given["path"], kept)
        elif kept.exists():
            shutil.copy(kept, given["path"])
            return "cache-hit=true"
        return ""


class PullRequests(Forge):
    def test_only_what_it_adds_is_reported_even_if_removed_again(self) -> None:
        event = self.pull_request({"a.txt": key(1), "b.txt": key(2)}, {"b.txt": ""})
        job = self.job("pull_request", event, UPLOAD)
        self.assertEqual((job.code, job.paths()), (1, ["a.txt", "b.txt"]))
        self.assertEqual((job.outputs["exit-code"], job.outputs["findings"]), ("1", "2"))
        self.assertRegex(job.log, r"(?m)^::\w+ .*file=a\.txt")
        self.assertIn("a.txt", job.summary.replace("\\", ""))
        self.assertIn("Upload to code scanning", job.steps)
        self.assertNotIn(key(1), job.log + job.summary)

    def test_credentials_alone_fetch_no_more_history_than_the_range_needs(self) -> None:
        for padding, shallow in ((0, "true"), (40, "false")):
            event = self.pull_request({f"{padding}.txt": key(1)}, padding=padding)
            job = self.job("pull_request", event, {"select": "credentials"})
            self.assertEqual(job.paths(), [f"{padding}.txt"])
            state = self.git("rev-parse", "--is-shallow-repository", folder=self.work)
            self.assertEqual(state, shallow)
            (self.origin / "theirs.txt").write_text("")
            self.commit({})

    def test_a_clean_one_passes(self) -> None:
        job = self.job("pull_request", self.pull_request({"a.txt": "Hello"}))
        self.assertEqual((job.code, job.paths(), job.outputs["findings"]), (0, [], "0"))

    def test_a_reference_to_a_file_that_went_long_ago_is_stale(self) -> None:
        (self.origin / "notes").mkdir()
        self.commit({"notes/setup.md": "Hello", "notes/index.md": "Index"})
        self.git("rm", "notes/setup.md")
        self.pad(40)
        job = self.job("pull_request", self.pull_request({"run.sh": "cat notes/setup.md"}))
        self.assertEqual(job.paths(), ["run.sh"])

    def test_any_checkout_gives_the_same_findings(self) -> None:
        event = self.pull_request({"a.txt": key(1)})
        for name, revision, depth in [
            ("pull_request", "refs/pull/1/merge", "--quiet"),
            ("pull_request", "refs/pull/1/head", "--depth=1"),
            ("pull_request_target", "main", "--depth=1"),
        ]:
            self.checkout(revision, depth)
            self.assertEqual(self.job(name, event).paths(), ["a.txt"], revision)

    def test_it_cannot_switch_off_its_own_check(self) -> None:
        (self.origin / "a.txt").write_text(key(1))
        subprocess.run(
            [SEMRE, "scan", "--update-baseline"], cwd=self.origin, capture_output=True, check=True
        )
        files = {
            "semre.toml": 'exclude = ["**"]',
            ".gitleaksignore": "a.txt:credentials/made-up:1",
            "marked.txt": key(2) + " # semre:allow",
        }
        job = self.job("pull_request", self.pull_request(files))
        self.assertEqual((job.code, job.paths()), (1, ["a.txt"]))
        self.assertIn("marked.txt:1", job.summary.replace("\\", ""))

    def test_a_merge_queue_entry_is_judged_by_its_base(self) -> None:
        base = self.git("rev-parse", "main")
        head = self.commit({"a.txt": key(1), "semre.toml": ""})
        self.checkout(head)
        event = {"merge_group": {"base_sha": base, "head_sha": head}}
        self.assertEqual(self.job("merge_group", event, UPLOAD).paths(), ["a.txt"])
        self.assertEqual(self.alerts, {})

    def test_a_finding_is_shown_where_the_checked_commit_has_it(self) -> None:
        first = {"a.txt": key(1), "b.txt": "\n" + key(2)}
        job = self.job(
            "pull_request", self.pull_request(first, {"a.txt": "\n\n" + key(1), "b.txt": ""})
        )
        self.assertEqual(job.places(), {"a.txt": 3, "b.txt": 1})
        self.assertRegex(job.log, r"(?m)^::\w+ file=a\.txt,line=3,")
        self.assertRegex(job.log, r"(?m)^::\w+ file=b\.txt,title=.*it was at b\.txt:2:1 in ")

    def test_a_sparse_or_filtered_checkout_is_scanned_whole(self) -> None:
        event = self.pull_request({"a.txt": key(1), "b.txt": key(2)}, {"b.txt": ""})
        for option in ("--filter=blob:none", "--filter=tree:0"):
            for depth, select in (("--depth=1", "credentials"), ("--depth=1", ""), ("--quiet", "")):
                self.checkout("refs/pull/1/merge", depth, option)
                job = self.job("pull_request", event, {"select": select})
                self.assertEqual(job.paths(), ["a.txt", "b.txt"], (option, depth))
            self.checkout("main", "--depth=1", option)
            self.assertEqual(self.job("schedule", {}).paths(), ["old.txt", "theirs.txt"], option)

    def test_never_forgives_findings_but_not_errors(self) -> None:
        event = self.pull_request({"a.txt": key(1)})
        job = self.job("pull_request", event, {"fail-on": "never"})
        self.assertEqual((job.code, job.outputs["exit-code"]), (0, "1"))
        job = self.job("pull_request", event, {"fail-on": "never", "select": "$(touch ran)"})
        self.assertEqual((job.code, job.outputs["exit-code"]), (2, "2"))
        self.assertFalse((self.work / "ran").exists())


class HouseRules(Forge):
    """A team's own rules, whose config comes from the base and whose definitions do not."""

    RULES = r"""
[queries]
flag = { kind = "defined", files = ["flags.yml"], keys = "*" }
closed = { kind = "command", command = ["sh", "closed.sh"] }

[[rules]]
id = "custom/unknown-flag"
message = "{text} is no flag"
pattern = 'enabled\((?<at>(?&!<flag>\w+))\)'

[[rules]]
id = "custom/closed"
message = "A closed ticket"
pattern = '\b(?&<closed>SHOP-\d+)\b'
"""

    def setUp(self) -> None:
        super().setUp()
        files = {"flags.yml": "cart: on\ndark: on", "cart.js": "enabled(cart)"}
        script = "while read -r line; do echo true; done"
        self.commit({"semre.toml": self.RULES, "closed.sh": script, **files})

    def check(self, *commits: dict[str, str]) -> Job:
        return self.job("pull_request", self.pull_request(*commits), {"args": "--trust-config"})

    def test_a_flag_may_be_added_with_its_first_use(self) -> None:
        job = self.check({"flags.yml": "cart: on\npay: on", "pay.js": "enabled(pay)"})
        self.assertEqual((job.code, job.paths()), (0, []))

    def test_a_deleted_flag_is_reported_where_it_is_used_and_with_the_reason(self) -> None:
        job = self.check({"flags.yml": "carts: on"})
        self.assertEqual((job.code, job.paths()), (1, ["cart.js"]))
        self.assertIn("not defined in flags.yml; the closest is `carts`", job.log)

    def test_a_flag_that_went_with_its_last_use_is_not_reported(self) -> None:
        job = self.check({"dark.js": "enabled(dark)"}, {"dark.js": "", "flags.yml": "cart: on"})
        self.assertEqual((job.code, job.paths()), (0, []))

    def test_a_command_needs_trust_and_is_the_base_s_own(self) -> None:
        files = {"closed.sh": "yes false", "todo.txt": "SHOP-1"}
        event = self.pull_request(files)
        untrusted = self.job("pull_request", event)
        self.assertEqual(untrusted.outputs["exit-code"], "2")
        self.assertIn("--trust-config", untrusted.log)
        trusted = self.job("pull_request", event, {"args": "--trust-config"})
        self.assertEqual(trusted.paths(), ["todo.txt"])


class Pushes(Forge):
    def test_every_commit_of_a_push_is_scanned(self) -> None:
        before = self.git("rev-parse", "main")
        self.commit({"a.txt": key(1)})
        self.commit({"a.txt": ""})
        self.assertEqual(self.push(before).paths(), ["a.txt"])

    def test_a_new_or_rewritten_branch_is_scanned_from_where_it_forked(self) -> None:
        self.git("checkout", "-b", "topic")
        replaced = self.commit({"a.txt": "Hello"})
        self.git("reset", "--hard", "main")
        self.commit({"a.txt": key(1)})
        self.pad(1)
        for before in (ZERO, replaced, "1" * 40):
            self.assertEqual(self.push(before, "topic").paths(), ["a.txt"], before)

    def test_a_first_push_or_an_orphan_is_scanned_whole(self) -> None:
        self.assertEqual(self.push(ZERO).paths(), ["old.txt"])
        self.git("checkout", "--orphan", "pages")
        self.commit({"a.txt": key(1), "old.txt": ""})
        self.assertEqual(self.push(ZERO, "pages").paths(), ["a.txt"])

    def test_a_deleted_branch_passes(self) -> None:
        self.checkout("main")
        job = self.job("push", {"before": "1" * 40, "after": ZERO})
        self.assertEqual((job.code, job.outputs["findings"]), (0, "0"))

    def test_a_schedule_scans_every_branch(self) -> None:
        self.checkout("main")
        self.git("checkout", "-b", "topic")
        self.commit({"a.txt": key(1)})
        self.assertEqual(self.job("schedule", {}).paths(), ["a.txt", "old.txt"])

    def test_commits_that_cannot_be_fetched_fail_the_job(self) -> None:
        self.checkout("main")
        shutil.rmtree(self.origin)
        job = self.job("schedule", {})
        self.assertEqual(job.code, 2)
        self.assertIn("cannot fetch", job.log)


class Uploads(Forge):
    def push_files(self, files: dict[str, str], **inputs: str) -> Job:
        before = self.git("rev-parse", "main")
        self.commit(files)
        return self.push(before, inputs=UPLOAD | inputs)

    def test_a_push_closes_no_alert_whose_cause_is_still_there(self) -> None:
        self.git("checkout", "-b", "topic")
        self.commit({"topic.txt": key(1)})
        self.git("checkout", "main")
        self.commit({"gone.txt": key(2)})
        self.commit({"gone.txt": ""})
        self.checkout("main")
        self.job("schedule", {}, UPLOAD)
        alerts = {"semre": {"old.txt", "gone.txt", "topic.txt"}}
        self.assertEqual(self.alerts, alerts)
        self.alerts = {}
        job = self.push_files({"a.txt": "Hello"})
        self.assertEqual((job.code, job.paths(), self.alerts), (0, [], alerts))

    def test_a_job_with_other_rules_has_a_category_of_its_own(self) -> None:
        self.push_files({"a.txt": "Hello"})
        self.push_files({"b.txt": "Hello"}, select="naming")
        self.push_files({"c.txt": "Hello"}, select="paths", category="docs")
        self.assertEqual((self.alerts["semre"], self.alerts["docs"]), ({"old.txt"}, set()))
        self.assertEqual(len(self.alerts), 3)

    def test_an_incomplete_scan_delivers_its_findings_and_closes_none(self) -> None:
        self.push_files({"a.txt": "Hello"})
        job = self.push_files({"b.txt": key(1), "cut.zip": "PK\x03\x04\0\0"})
        self.assertEqual((job.code, job.outputs["findings"]), (2, "1"), job.log)
        self.assertRegex(job.log, r"(?m)^::\w+ file=b\.txt")
        self.assertEqual(list(self.alerts.values()), [{"old.txt"}, {"old.txt", "b.txt"}])

    def test_a_checkout_of_another_commit_is_not_uploaded_as_this_one(self) -> None:
        event = self.pull_request({"old.txt": ""})
        self.checkout("refs/pull/1/head")
        job = self.job("pull_request_target", event, UPLOAD)
        self.assertEqual((job.code, self.alerts), (0, {}))


class Binaries(Forge):
    def setUp(self) -> None:
        super().setUp()
        self.checkout("main")
        version = subprocess.check_output([SEMRE, "--version"], text=True).split()[1]
        self.github["action_ref"] = f"v{version}"
        self.release = self.scratch / f"owner/semre/releases/download/v{version}"
        self.release.mkdir(parents=True)
        self.launcher = self.scratch / "launcher"
        self.launcher.write_text(f'#!/bin/sh\nexec "{SEMRE}" "$@"\n')
        self.launcher.chmod(0o755)

    def test_a_release_runs_only_if_its_checksum_holds(self) -> None:
        archive = self.release / "semre-x86_64-unknown-linux-musl.tar.gz"
        with tarfile.open(archive, "w:gz") as tar:
            tar.add(self.launcher, "semre")
        digest = hashlib.sha256(archive.read_bytes()).hexdigest()
        (self.release / "SHA256SUMS").write_text(f"{digest}  {archive.name}\n")
        job = self.job("schedule", {}, {"binary": ""})
        self.assertEqual(job.paths(), ["old.txt"])
        self.assertNotIn("Build semre", job.steps)

        archive.write_bytes(archive.read_bytes() + b"\0")
        job = self.job("schedule", {}, {"binary": ""})
        self.assertEqual((job.code, job.steps), (2, ["Download semre"]))
        self.assertIn("checksum", job.log)

    def test_without_a_release_it_is_built_once(self) -> None:
        # A stand-in for `cargo install`, which .ci/checks/packages runs for real.
        cargo = self.scratch / "bin/cargo"
        cargo.parent.mkdir()
        cargo.write_text(f'#!/bin/bash\ninstall -D "{self.launcher}" "${{!#}}/bin/semre"\n')
        cargo.chmod(0o755)
        self.env["PATH"] = f"{cargo.parent}:{self.env['PATH']}"
        for builds in (True, False):
            job = self.job("schedule", {}, {"binary": ""})
            self.assertEqual((job.paths(), "Build semre" in job.steps), (["old.txt"], builds))


if __name__ == "__main__":
    unittest.main()
