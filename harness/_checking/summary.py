"""From a finished or interrupted campaign to its results."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from swapcheck._archive.counterexample import Counterexample
from swapcheck._archive.store import save
from swapcheck._checking.campaign import Campaign
from swapcheck._checking.diagnosis import Diagnosis, diagnose
from swapcheck._checking.examiner import Examiner, Scan
from swapcheck._checking.one_election import election_argument
from swapcheck._checking.plan import Job
from swapcheck._checking.results import PropertyResult, Verdict
from swapcheck._confirming.assertion import Finding
from swapcheck._confirming.scope import Scope, shown_to
from swapcheck._loading.named_properties import property_named
from swapcheck.properties.correctness.validity import VALID

_THIN = 100  # cases


class Summary:
    def __init__(self, examiner: Examiner, archive: Path | None) -> None:
        self.examiner, self.archive = examiner, archive
        self._diagnoses: dict[bool, Diagnosis] = {}

    def keep(self, job: Job, found: Finding) -> tuple[Counterexample, Path | None]:
        examiner = self.examiner
        how: dict[str, object] = {
            "method": "enumeration" if job.style == "every" else "search",
            "engine": job.engine,
            "seed": examiner.seed,
            "shrunk": found.shrunk and not job.only,
            "asserted": job.asserted,
        }
        if found.fault == "hang":
            how["call_limit"] = examiner.watchdog.call_limit
        finding = examiner.assertion(job).counterexample(found, **how)
        return finding, self.archive and save(finding, self.archive)

    def diagnose(self, campaign: Campaign) -> None:
        for failed, found in campaign.reported():
            if failed.property == "conformance" and not (
                self.examiner.subject.builtin or failed.only
            ):
                jobs = [j for j in campaign.progress if j.property == failed.property and j.size]
                campaign.say("looking for a rule that fits; Ctrl-C reports what is known")
                result = self._diagnoses[failed.short] = Diagnosis()
                diagnose(self.examiner, jobs, found, result, needs_short=failed.short)

    def results(self, campaign: Campaign, *, asserted: bool) -> Iterator[PropertyResult]:
        topics: dict[object, list[Job]] = {}
        findings = campaign.reported()
        for job in [*campaign.progress, *(job for job, _ in findings)]:
            if job.asserted == asserted and not campaign.is_outranked(job):
                topics.setdefault(job.topic(), []).append(job)
        for topic, jobs in topics.items():
            total = Scan()
            for job in dict.fromkeys(jobs):
                total.absorb(campaign.progress[job].scan if job in campaign.progress else Scan())
            job = jobs[0]
            verdict, note = self._verdict(job, total)
            is_valid = job.property == VALID
            if is_valid and asserted and campaign.may_hang:
                verdict, note = "error", "An election timed out, with no time left to try it again."
            if is_valid and asserted and campaign.unexplained:
                verdict, note = (
                    "error",
                    f"Seen on a worker, and not here: {campaign.unexplained[0]}",
                )
            skipped = total.unsupported + total.faulted * (not is_valid)
            cases = total.held + total.faulted * is_valid
            # Every search asks for valid committees on its way.
            seen = sum(p.scan.held for p in campaign.progress.values()) if is_valid else cases
            thin = verdict == "not-found" and seen < _THIN and job.style != "climb" and not job.only
            if thin:
                note = f"Too few cases to mean anything. {note}".strip()
            plain = PropertyResult(
                job.property,
                verdict,
                cases,
                skipped=skipped,
                scope=self._scope(job, total, verdict, skipped),
                note=note,
                k=job.bounds.k,
                level=job.level,
                change=self.examiner.setting.change if job.property == "level" else None,
                short=job.short,
                thin=thin,
            )
            violated = [self._violated(plain, j, f) for j, f in findings if j.topic() == topic]
            yield from violated or [plain]

    def _verdict(self, job: Job, total: Scan) -> tuple[Verdict, str]:
        if job.size == 0:
            return "proved", "No committee of k can lose more than k members."
        if total.held == 0 and total.faulted:
            return "error", "The rule gave no valid answer to test this on."
        if total.held == 0:
            if total.vacuous and not total.unsupported:
                return "vacuous", "Its premise never held, so nothing was tested."
            if total.unsupported:
                return "vacuous", "What it needs was skipped, so nothing was tested."
            return "vacuous", "No election was examined."
        if total.faulted and job.property == VALID:
            return "not-found", "Some elections were left out as too slow."
        certain = self.examiner.assertion(job).oracle(True).all_ties
        if (
            job.style == "every"
            and total.steps == job.size
            and not (total.unsupported or total.faulted or property_named(job.property).sampled)
            and (certain or job.property in (VALID, "conformance"))
        ):
            return "exhausted", ""
        return "not-found", ""

    def _scope(self, job: Job, total: Scan, verdict: Verdict, skipped: int) -> Scope | None:
        if not total.sizes:
            return None
        candidates, voters, complete = zip(*total.sizes)
        return Scope(
            candidates=(min(candidates), max(candidates)),
            voters=(min(voters), max(voters)),
            ballots="complete" if all(complete) else "truncated",
            domain=job.bounds.domain,
            divisible=job.bounds.divisible,
            sampled=verdict != "exhausted",
            skipped=skipped,
            **(
                shown_to(self.examiner.subject, every_order=False) if verdict == "exhausted" else {}
            ),
        )

    def _violated(self, plain: PropertyResult, job: Job, found: Finding) -> PropertyResult:
        finding, file = self.keep(job, found)
        diagnosis = self._diagnoses.get(job.short) if job.property == "conformance" else None
        diagnosis = diagnosis or Diagnosis()
        notes = [diagnosis.note, "Not fully shrunk." * (not found.shrunk)]
        return replace(
            plain,
            verdict="violated",
            scope=plain.scope and replace(plain.scope, sampled=True),
            cases=max(1, plain.cases),
            counterexample=finding,
            note=" ".join(filter(None, notes)),
            thin=False,
            fits=diagnosis.fits,
            file=file,
            command=shlex.join(
                ["swapcheck", "replay", str(file)]
                if file
                else self._rerun(finding, job.bounds.truncated)
            ),
        )

    def _rerun(self, finding: Counterexample, truncated: bool) -> list[str]:
        """The command that examines this one election, and nothing else."""
        evidence, setting = finding.evidence, self.examiner.setting
        options = {
            "--against": evidence.get("against"),
            "--property": None
            if finding.property in ("conformance", "level")
            else finding.property,
            "--level": evidence.get("level") if finding.property == "level" else None,
            "--change": evidence.get("change"),
            "--domain": evidence.get("domain"),
            "--call-limit": finding.found.get("call_limit"),
            "-k": finding.k,
            "--election": election_argument(finding.election),
        }
        if finding.property == "conformance" and not setting.against:
            options["--property"] = finding.property
        words = [str(word) for pair in options.items() if pair[1] is not None for word in pair]
        # Which trials are sampled depends on whether they may be short.
        flags = ["--all-ties"] * setting.all_ties + ["--truncated"] * (
            truncated and "changes" in evidence
        )
        return ["swapcheck", "check", finding.rule, *flags, *words]
