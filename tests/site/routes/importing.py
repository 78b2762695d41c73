from fracas.importing import jobs
from fracas.reading import Choices

MARKUP = '<img src=x onerror="alert(1)">'


def routes(rig, records):
    member = rig.system.member_set.get(user=rig.engineer)
    sheets = (f"Name\tClass\t{MARKUP}\n{MARKUP}\tA\t{MARKUP}\n", f"Hours\t{MARKUP}\n{MARKUP}\t1\n")
    done, draft = (
        jobs.receive(member, MARKUP, sheet.encode(), Choices(), store=sheet is sheets[0]) for sheet in sheets
    )
    jobs.sweep()
    return dict.fromkeys(
        [
            rig.url("imports"),
            rig.url("import_template"),
            *(rig.url("import", job.pk) for job in (done, draft)),
            rig.url("import_progress", done.pk),
            rig.url("import_problems", draft.pk),
            rig.url("undo_import", done.pk),
            "*" + rig.url("discard_import", done.pk),
        ],
        "engineer",
    )
