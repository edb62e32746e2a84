"""Portions of work are all done, whatever becomes of the helpers."""

import os
import time

import pytest

from swapcheck._runtime.crew import Crew

HERE = os.getpid()


def after_a_search(jobs):
    crew = Crew(jobs, None)
    crew.helpers(abs)
    crew.close()
    return crew


def test_each_process_takes_a_portion(tmp_path):
    def portion(which):
        (tmp_path / str(which[0])).touch()
        while which[0] == 0 and len(os.listdir(tmp_path)) < 3:
            time.sleep(0.01)
        return which, os.getpid()

    portions, processes = zip(*after_a_search(3).in_portions(portion))
    assert portions == ((0, 3), (1, 3), (2, 3)) and processes[0] == HERE
    assert sorted(os.listdir(tmp_path)) == ["0", "1", "2"]


def test_short_work_is_not_in_portions():
    assert Crew(3, None).in_portions(lambda which: which) == [(0, 1)]
    assert not Crew(1, None).has_helpers


@pytest.mark.parametrize(
    "trouble", [lambda: 1 / 0, lambda: os._exit(1), lambda: time.sleep(999)], ids=range(3)
)
def test_a_portion_that_fails_or_is_late_is_done_here(trouble):
    def portion(which):
        if os.getpid() != HERE:
            trouble()
        return which[0]

    assert after_a_search(3).in_portions(portion) == [0, 1, 2]


def test_the_tasks_of_a_lost_helper_end_with_no_answer(capsys):
    crew = Crew(2, None)
    helpers = crew.helpers(os._exit)
    helpers.start(1)
    while not (ended := helpers.finished()):
        pass
    [(task, result, error)] = ended
    assert (task, result, helpers.vacancies()) == (1, None, 0) and error
    assert "going on in this process alone" in capsys.readouterr().err
    assert crew.in_portions(lambda which: which) == [(0, 1)]
