"""Running a validation over a workspace's cases. It changes none, and caches its work."""

from dataclasses import replace

from analysis.cohort.table import matching
from analysis.cohort.validation import Plan, Trial, Validation, trial_of, validated
from analysis.core import InputError, Progress
from workspace.cases.cohort import Member, members
from workspace.cases.defaults import read_defaults, write_defaults
from workspace.cases.store import Workspace


def planned(workspace: Workspace, plan: Plan) -> list[Member]:
    named = (each for each in members(workspace) if not plan.cases or each.id in plan.cases)
    return [each for each in named if not plan.search or matching([each.entry], plan.search)]


def validation_key(workspace: Workspace, plan: Plan) -> str:
    """It changes with any edit that would change the result."""
    cases = [(each.id, each.revision.number, each.key) for each in planned(workspace, plan)]
    return f"validation-{workspace.cache.key(plan, cases)}"


def run_validation(workspace: Workspace, plan: Plan, progress: Progress) -> Validation:
    key, cohort, trials = validation_key(workspace, plan), planned(workspace, plan), []
    for done, each in enumerate(cohort):
        progress(done / len(cohort), f"Validating ‘{each.name}’")
        about = {"id": each.id, "case": each.name, "subject": each.subject_name}
        trials.append((about | {"person": each.subject}, _trial(each, plan)))
    for gone in sorted(set(plan.cases) - set(workspace.live_cases())):
        trials.append(({"id": gone, "case": gone}, Trial(problem="It is in the bin, or erased.")))
    found = validated(plan, trials)
    workspace.cache.put(key, found)
    if not all(each.id in workspace.case_ids() for each in cohort):  # one was erased meanwhile
        workspace.cache.purge("")
    return found


def _trial(member: Member, plan: Plan) -> Trial:
    workspace, cache = member.workspace, member.cache.of_case(member.id)
    key = cache.key("trial", member.key, plan.points, plan.method, plan.causal)
    if (trial := cache.get(key)) is None:
        try:
            with workspace.working_on(member.id):
                trial = trial_of(workspace.results(member.id, member.revision.case), plan)
                cache.put(key, trial)
        except InputError as error:
            trial = Trial(problem=f"It can't be analysed. {error}")
    return trial


def saved_plans(workspace: Workspace) -> dict[str, Plan]:
    return {plan.name: plan for plan in read_defaults(workspace.root).validations}


def save_plan(workspace: Workspace, plan: Plan, forget: bool = False) -> None:
    """It takes the place of any of the same name. With `forget`, that one is only removed."""
    if not plan.name:
        raise InputError("Give the validation a name to save it under.")
    others = [each for name, each in saved_plans(workspace).items() if name != plan.name]
    plans = tuple(others if forget else [*others, plan])
    write_defaults(workspace.root, replace(read_defaults(workspace.root), validations=plans))
