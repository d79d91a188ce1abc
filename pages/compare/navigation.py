"""The Compare page's tabs, whose choice is kept in the address."""

PART_KEY = "on"
CASES, SCENARIO, STUDY_RESULTS, NEW_STUDY = (
    "Prepared cases",
    "This scenario",
    "Study results",
    "New study",
)
