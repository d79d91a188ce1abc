"""P6's XER and MS Project's XML."""

from datetime import datetime

import pytest

from solver.formats.findings import Findings
from tests.solver.formats.test_workbooks import sheets_of

TASKS = """task_id,proj_id,wbs_id,task_code,task_name,task_type,status_code,target_drtn_hr_cnt,\
target_start_date,target_end_date
11,1,5,A10,Strip 6"" chute,TT_Task,TK_NotStart,8,2027-05-03 08:00,2027-05-03 16:00
12,1,5,A20,Fit liners,TT_Task,TK_NotStart,4,2027-05-05 08:00,2027-05-05 12:00"""
TABLES = {
    "CURRTYPE": "curr_id,curr_symbol\n1,$",
    "PROJECT": "proj_id,proj_short_name,orig_proj_id\n1,MAY,\n2,JUNE,\n3,MAY-B1,1",
    "CALENDAR": "clndr_id,clndr_data\n1,(0||CalendarData()(\x7f\x7f))",
    "PROJWBS": "wbs_id,wbs_name\n5,Berth",
    "RSRC": "rsrc_id,rsrc_name\n1,Fitters\n2,Crane",
    "ACTVTYPE": "actv_code_type_id,actv_code_type\n1,Plant\n2,Unused",
    "ACTVCODE": "actv_code_id,actv_code_type_id,short_name,actv_code_name\n1,1,LD,Loader",
    "UDFTYPE": "udf_type_id,table_name,udf_type_label\n1,TASK,Permit\n2,PROJWBS,Owner",
    "TASK": TASKS,
    "TASKPRED": "task_id,pred_task_id,pred_type,lag_hr_cnt\n12,11,PR_SS,24",
    "TASKRSRC": "task_id,rsrc_id\n11,1\n11,2\n11,1\n12,",
    "TASKACTV": "task_id,actv_code_id\n11,1\n12,1",
    "UDFVALUE": "udf_type_id,fk_id,udf_number,udf_text\n1,12,,Hot work\n2,11,,Port",
}


def xer(**changed):
    lines = ["ERMHDR,20.12,2027-04-30,Project"]
    for name, table in (TABLES | changed).items():
        fields, *records = table.split("\n")
        lines += [f"%T,{name}", f"%F,{fields}", *(f"%R,{record}" for record in records)]
    return "\r\n".join([*lines, "%E", ""]).replace(",", "\t")


def records(sheet):
    headers, *rows = sheet.rows
    return [{h: row.cell(i) for i, h in enumerate(headers.cells)} for row in rows]


def test_an_xer_file_has_its_tables_joined():
    tasks, links = sheets_of(xer(), findings := Findings())
    first, second = records(tasks)
    assert first == {
        **{"task_code": "A10", "task_name": 'Strip 6" chute', "task_type": "TT_Task"},
        **{"status_code": "TK_NotStart", "target_drtn_hr_cnt": 8},
        "target_start_date": datetime(2027, 5, 3, 8),
        "target_end_date": datetime(2027, 5, 3, 16),
        **{"resource_list": "Fitters,Crane", "wbs_name": "Berth", "proj_short_name": "MAY"},
        **{"Plant": "LD", "Plant description": "Loader", "Permit": None},
    }
    assert (second["resource_list"], second["Permit"]) == (None, "Hot work")
    assert [list(link.values()) for link in records(links)] == [["A10", "A20", "PR_SS", 24]]
    assert "\tA20\t" in xer().split("\n")[tasks.rows[2].number - 1]
    assert [note.text for note in findings.notes] == [
        "list: these tables are not read: CURRTYPE, CALENDAR"
    ]


def test_projects_keep_their_activities_apart_and_baselines_are_left_out():
    more = TASKS + "\n21,2,,A10,June's\n31,3,,A10,Copy\n32,3,,A20,Copy"
    links = "task_id,pred_task_id,pred_type\n21,12,PR_FS\n32,31,PR_FS\n12,99,PR_FS"
    tasks, links = sheets_of(xer(TASK=more, TASKPRED=links), findings := Findings())
    assert [task["task_code"] for task in records(tasks)] == ["MAY/A10", "A20", "JUNE/A10"]
    assert [row.cells[:2] for row in links.rows[1:]] == [["A20", "JUNE/A10"], ["task_id 99", "A20"]]
    assert [(fate.job, fate.outcome) for fate in findings.rows] == [
        ("A10", "left out"),
        ("A20", "left out"),
    ]
    (alone, _) = sheets_of(xer(TASK=TASKS.replace(",1,5,", ",3,5,")))
    assert len(records(alone)) == 2


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Förderband", "cp1252"), ("更换衬板", "gb18030"), ("更换", "utf-8-sig"), ("更换", "utf-16")],
)
def test_the_encoding_is_told_by_the_tables_that_are_read(name, encoding):
    data = xer().replace("Fit liners", name).encode(encoding)
    data = data if encoding == "utf-16" else data.replace(b"$", b"\xa3\0\x81\xff")
    assert records(sheets_of(data)[0])[1]["task_name"] == name


def test_untidy_and_damaged_xer_files(faults):
    untidy = xer().replace("Fit liners", "Fit\r\nliners").replace("\t4\t", "\t4,5\t")
    tasks, _ = sheets_of(untidy.removesuffix("%E\r\n"), findings := Findings())
    assert [records(tasks)[1][f] for f in ("task_name", "target_drtn_hr_cnt")] == [
        "Fit\nliners",
        4.5,
    ]
    assert "may be missing" in findings.notes[0].text
    (fault,) = faults(xer().replace("Fit liners", "Fit\tliners"))
    assert (fault.row, "11 cells" in fault.cause) == (tasks.rows[2].number, True)
    assert "no activities" in faults(xer(TASK="task_id"))[0].cause


def element(name, *children, **fields):
    inner = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
    return f"<{name}>{inner}{''.join(children)}</{name}>"


def task(number, *children, **fields):
    times = {"Start": f"2027-05-0{number}T08:00:00", "Finish": f"2027-05-0{number}T16:00:00"}
    own = {"UID": 10 * number, "ID": number, "Name": f"Task {number}", "Duration": "PT8H0M0S"}
    return element("Task", *children, **own | times | fields)


def link(number, kind=1, lag=0, unit=7):
    fields = {"PredecessorUID": 10 * number, "Type": kind, "LinkLag": lag, "LagFormat": unit}
    return element("PredecessorLink", **fields)


def project(*tasks):
    resources = [
        element("Resource", UID=n, Name=name) for n, name in enumerate(["", "Line", "Loader"])
    ]
    pairs = [(10, 1), (10, 2), (20, 2), (20, -65535)]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<Project xmlns="http://schemas.microsoft.com/project">'
        + element("ExtendedAttributes", element("ExtendedAttribute", FieldID=188, Alias="Permit"))
        + element("Calendars", element("Calendar", Name="Standard"))
        + element("Tasks", task(0, Summary=1), *tasks, element("Task", UID=7, IsNull=1))
        + element("Resources", *resources)
        + element(
            "Assignments", *(element("Assignment", TaskUID=t, ResourceUID=r) for t, r in pairs)
        )
        + "</Project>"
    )


PROJECT_XML = project(task(1), task(2, link(1, 3, 2400)))


def test_project_xml_reads_as_its_table_export():
    permit = element("ExtendedAttribute", FieldID=188, Value="Hot work")
    fields = {
        "Active": 0,
        "OutlineLevel": 2,
        "PercentComplete": 40,
        "Cost": 900,
        "Work": "PT0H0M0S",
    }
    fields |= {"ConstraintType": 7, "ConstraintDate": "2027-05-09T00:00:00", "Notes": "a &amp; b"}
    text = project(task(1, permit, Duration="PT72H30M0S", DurationFormat=8, **fields), task(2))
    (sheet,) = sheets_of(text, findings := Findings())
    first, second = records(sheet)
    assert {header: cell for header, cell in first.items() if cell is not None} == {
        **{"ID": 1, "Name": "Task 1", "Active": "No", "Outline Level": 2, "Duration": "72.5 ehrs"},
        **{"Start": datetime(2027, 5, 1, 8), "Finish": datetime(2027, 5, 1, 16)},
        **{"Resource_Names": "Line,Loader", "% Complete": "40%", "Notes": "a & b"},
        **{"Constraint_Type": "Finish No Later Than", "Constraint_Date": datetime(2027, 5, 9)},
        "Permit": "Hot work",
    }
    assert (second["Duration"], second["Resource_Names"]) == ("8 hrs", "Loader")
    assert findings.notes[0].text.endswith("not read: Calendars, Cost")


def test_links_are_written_as_project_writes_them():
    links = [link(1), link(1, 3, 2400, 5), link(1, 1, 43_200, 8), link(3, 0, -300, 3)]
    links += [link(3, 2, 50, 19), link(9)]
    (sheet,) = sheets_of(project(task(1), task(2, *links), task(3)))
    written = "1,1SS+4 hrs,1FS+72 ehrs,3FF-0.5 hrs,3SF+50%,UID 90"
    assert records(sheet)[1]["Predecessors"] == written
