def routes(rig, records):
    return {rig.url("export"): "viewer", rig.url("archive"): "manager"}
