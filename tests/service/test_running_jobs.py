"""What happens to a job on a worker: cancel, deadline, errors, files, parts and the lane for short jobs."""

import os
import signal

import pytest

from beachmark import JobCancelled, JobFailed, NotFound, WaitTimeout
from tests.service.cluster import Cluster, expected, is_gone, seeded
from tests.stack import PATIENCE, until


@pytest.fixture(scope="module")
def cluster():
    with Cluster(deadline_grace_seconds=0.5, lease_seconds=4) as cluster:
        cluster.start(apis=1, workers=1)
        yield cluster


def test_progress_is_shown_and_a_wait_can_time_out(cluster):
    job = cluster.stage(hold="polite")
    until(lambda: job.now().progress == 0.5)
    assert (job.now().status, job.now().expires_at) == ("running", None)
    with pytest.raises(WaitTimeout):
        cluster.client.wait(job.id, timeout=0.1)
    job.go()
    ended = job.ended()
    assert ended.progress == 1
    assert ended.created_at <= ended.started_at <= ended.finished_at < ended.expires_at


def test_cancel_stops_a_job_at_its_next_report_of_progress(cluster):
    job = cluster.stage(hold="polite")
    job.started()
    assert cluster.client.cancel(job.id).status == "cancelled"
    until(lambda: job.has_left() or is_gone(job.started()))
    with pytest.raises(JobCancelled):
        cluster.client.result(job.id)


def test_delete_stops_a_job_that_reports_no_progress(cluster):
    job = cluster.stage(hold="deaf")
    process = job.started()
    cluster.client.delete(job.id)
    until(lambda: is_gone(process))
    assert cluster.redis.keys(f"*{job.id}*") == []
    assert cluster.client.run(seeded(), timeout=PATIENCE) == expected()


@pytest.mark.parametrize("labels", [{"act": "late"}, {"hold": "polite"}, {"hold": "deaf"}], ids=str)
def test_a_job_without_an_answer_at_its_deadline_fails(cluster, labels):
    job = cluster.stage({"deadline_seconds": 0.2}, **labels)
    assert job.ended().error.code == "deadline_exceeded"
    assert "0.2 s" in job.ended().error.detail
    until(lambda: job.has_left() or not job.starts() or is_gone(job.started()))


def test_a_fault_of_the_input_points_at_its_field(cluster):
    with pytest.raises(JobFailed, match=r"crack\.size: Give a smaller one") as caught:
        cluster.client.result(cluster.stage(act="refuse").id)
    assert (caught.value.problem.status, caught.value.errors[0].pointer) == (422, "/crack/size")


def test_a_fault_of_the_engine_is_logged_and_not_disclosed(cluster):
    job = cluster.stage(act="raise")
    assert job.ended().error.code == "internal_error"
    assert "private" not in job.ended().model_dump_json()
    [line] = [line for line in cluster.log(cluster.workers[0]) if line.get("job_id") == job.id and "exception" in line]
    assert "a private detail" in line["exception"]


def test_a_result_that_holds_nan_is_never_stored(cluster):
    ended = cluster.stage(act="nan").ended()
    assert (ended.status, ended.error.code, ended.result) == ("failed", "result_not_finite", None)
    assert "`extra.1`" in ended.error.detail


def test_a_jobs_files_are_listed_and_served(cluster, command, tmp_path):
    job = cluster.stage(act="attach")
    [artifact] = job.ended().artifacts
    assert (artifact.name, artifact.media_type, artifact.size) == (f"{job.name}.bin", "application/octet-stream", 256)
    assert cluster.client.artifact(job.id, artifact.name) == bytes(range(256))
    with pytest.raises(NotFound):
        cluster.client.artifact(job.id, "other.bin")
    assert command("jobs", "download", job.id, tmp_path / "files", "--url", cluster.client.url).code == 0
    assert (tmp_path / "files" / artifact.name).read_bytes() == bytes(range(256))


def test_a_short_job_passes_the_long_ones(cluster):
    long_jobs = [cluster.stage(hold="polite") for _ in range(4)]
    assert cluster.client.run(seeded(), timeout=PATIENCE) == expected()
    # Those that were tried without a slot wait again, and it has cost them no attempt.
    until(lambda: all(job.starts() for job in long_jobs))
    until(lambda: sorted(job.now().status for job in long_jobs) == ["queued", "queued", "running", "running"])
    for job in long_jobs:
        job.go()
    assert [(job.ended().result, job.ended().attempts) for job in long_jobs] == [(expected(), 1)] * 4


def test_parts_run_apart_and_a_lost_one_is_redone(cluster):
    job = cluster.stage(parts="4", hold="polite", act="attach")
    assert job.started(part=0) != job.started(part=1)
    until(lambda: job.now().progress == (0.5 + 0.5) / 4)
    job.go(part=0)
    until(lambda: job.now().progress == (1 + 0.5 + 0.5) / 4)
    os.kill(job.started(part=1), signal.SIGKILL)
    for part in (1, 2, 3):
        job.go(part)
    ended = job.ended()
    numbers, seeds = zip(*ended.result.outputs, strict=True)
    assert (numbers, len(set(seeds)), ended.attempts) == ((0, 1, 2, 3), 1, 2)
    assert [len(job.starts(part)) for part in (0, 1, 2, 3, "merge")] == [1, 2, 1, 1, 1]
    assert "from_split" in {warning.code for warning in ended.result.warnings}
    assert len(ended.artifacts) == 4


def test_cancel_stops_all_parts(cluster):
    job = cluster.stage(parts="5", hold="polite")
    until(lambda: job.starts(0) and job.starts(1))
    cluster.client.cancel(job.id)
    until(lambda: all(job.has_left(part) or is_gone(job.started(part=part)) for part in (0, 1)))
    assert cluster.metric("beachmark_queue_depth") == cluster.metric("beachmark_steps_running") == 0
    assert [job.starts(part) for part in (2, 3, 4, "merge")] == [[]] * 4


def test_a_failed_part_fails_the_job(cluster):
    job = cluster.stage(parts="3", act="refuse")
    assert job.ended().error.errors[0].field == "crack.size"
    assert job.starts("merge") == []


def test_a_job_of_no_parts_is_still_merged(cluster):
    assert cluster.stage(parts="0").ended().result.outputs == []


def test_log_lines_tie_a_job_to_its_call(cluster):
    job = cluster.http.post("/v1/jobs", json=seeded(), headers={"X-Request-Id": "call-17"}).json()
    cluster.client.wait(job["id"])
    for process in (cluster.apis[0], cluster.workers[0]):
        process.logged("call-17")
        assert {line["job_id"] for line in cluster.log(process) if line.get("request_id") == "call-17"} == {job["id"]}
    assert cluster.metric("beachmark_job_duration_seconds_count") >= 1
    assert cluster.metric("beachmark_workers") == 1
