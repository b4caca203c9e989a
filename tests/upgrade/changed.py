"""Where today's answer is meant to differ from 1.0's.

Each entry is a question's name, and a function that turns the recorded answer into the one that is now right. Say why
in a comment, and change no more of the answer than the reason covers.
"""

from copy import deepcopy

#: Ravi was transferred, and Pia withdrawn with next year's list imported. 1.0 kept both as members, with their seats.
LEFT = {"Ravi Namuna": "Physics morning", "Pia Exemplo": "Guitar"}
SCHOOL = 2


def without(*names):
    return lambda lines: [line for line in lines if not set(names) & set(line.split(" | "))]


def in_body(change):
    def changed(answer):
        answer = deepcopy(answer)
        change(answer["body"])
        return answer

    return changed


@in_body
def seats_freed(body):
    for batch in body["data"] if isinstance(body["data"], list) else [body["data"]]:
        batch["currentStudents"] -= batch["batchName"] in LEFT.values()
        if "students" in batch:
            batch["students"] = [student for student in batch["students"] if student["name"] not in LEFT]


@in_body
def members_of_the_school(body):
    body["data"] = [user for user in body["data"] if user["name"] not in LEFT]
    body["pagination"]["total"] -= len(LEFT)
    # A ward who has not signed in yet is enrolled.
    next(user for user in body["data"] if user["name"] == "Tariq Example")["status"] = "ACTIVE"


@in_body
def memberships_of_users(body):
    for user in body["users"]:
        user["_count"]["organizationMembers"] -= user["name"] in LEFT


@in_body
def members_counted(body):
    body["organizations"][SCHOOL]["_count"]["members"] -= len(LEFT)


@in_body
def students_counted(body):
    body["institutions"][SCHOOL]["studentCount"] -= len(LEFT)


def seats_ended(lines):
    ended = ["Guitar | Pia | 2 Feb", "Physics morning | Ravi | 2 Feb"]
    return [f"{line} | 18 Mar" if line in ended else line for line in lines]


def this_years_grade(lines):
    return ["Grade: 6" if line == "Grade: 7" else line for line in lines]


SINCE_1_0 = {
    # The guardian who switched the mail off has the summary in their inbox. They are still not mailed.
    "families: summaries queued next week": lambda count: count + 1,
    # This year's enrolment governs, though next year's has been imported.
    "families: noor opens /family/": this_years_grade,
    "families: idris opens /family/": this_years_grade,
    # Next year's row gave Pia a course though she was withdrawn. Tariq, who has no sign-in yet, is a full student.
    "access: who may open which course": lambda lines: [
        *without("Pia Exemplo")(lines),
        "Tariq Example | motion",
        "Tariq Example | writing",
    ],
    # A student who has left is no member, has no seat, is not billed again and is in no weekly summary.
    "people: root gets /admin/users?limit=100": memberships_of_users,
    "people: root gets /admin/organizations": members_counted,
    "people: root gets /api/superadmin/institutions": students_counted,
    "people: rita gets /api/admin/users?limit=100": members_of_the_school,
    "seats: rita gets /api/batches": seats_freed,
    "seats: tara gets /api/batches/teacher/$morning": seats_freed,
    "seats: omar gets /api/batches/teacher/$guitar": seats_freed,
    "seats: mina gets /api/batches/my": seats_freed,
    "seats: root opens /staff/institutions/seat/": seats_ended,
    "money: raising next month's dues": without("Ravi"),
    "jobs: running summary": lambda answer: answer | {"outcome": without("Pia")(answer["outcome"])},
    # Their debts stay under Dues, but Needs attention is about those who are still at the school.
    "attention: rita opens /staff/lms/attention/": without("Bruno", "Pia", "Ravi"),
    "attention: root opens /staff/lms/attention/?institution=$college": without("Umar"),
    # The migration leaves it to a worker to bring course enrolments in line with the students' statuses.
    "jobs: kinds that wait": lambda kinds: [*kinds, "members_changed"],
}
