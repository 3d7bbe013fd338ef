"""A series as other programs export it. Each function takes times and values, None for a gap."""

import json
from datetime import UTC, datetime, timedelta

STAMPS = [datetime(2026, 3, 1, tzinfo=UTC) + timedelta(minutes=5 * at) for at in range(60)]


def iso(stamp):
    return f"{stamp:%Y-%m-%dT%H:%M:%SZ}"


def cells(stamps, values, null=""):
    pairs = zip(stamps, values, strict=True)
    return [(f"{at:%Y-%m-%d %H:%M:%S}", null if one is None else str(one)) for at, one in pairs]


def matrix(*series):
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": series}})


def labelled(stamps, values, **labels):
    pairs = zip(stamps, cells(stamps, values, "NaN"), strict=True)
    return {"metric": labels, "values": [[at.timestamp(), cell] for at, (_, cell) in pairs]}


def prometheus(stamps, values):
    return matrix(labelled(stamps, values, __name__="up", job="a"))


def cloudwatch_data(stamps, values, **more):
    result = {"Id": "q", "Label": "CPU", "Timestamps": [*map(iso, stamps[::-1])]}
    result |= {"Values": values[::-1], "StatusCode": "Complete"} | more
    return json.dumps({"MetricDataResults": [result], "Messages": []}, indent=4)


def cloudwatch_statistics(stamps, values):
    pairs = zip(stamps, values, strict=True)
    points = [{"Timestamp": at.isoformat(), "Sum": one, "Unit": "Count"} for at, one in pairs]
    return json.dumps({"Label": "CPU", "Datapoints": points[1::2] + points[::2]})


def grafana_frames(stamps, values):
    fields = [{"name": "Time", "type": "time"}, {"name": "load", "type": "number"}]
    data = {"values": [[int(at.timestamp()) * 1000 for at in stamps], values]}
    return json.dumps(
        {"results": {"A": {"frames": [{"schema": {"fields": fields}, "data": data}]}}}
    )


def grafana_csv(stamps, values):
    rows = (f"{at},{one and one + ' req/s'}\r\n" for at, one in cells(stamps, values))
    return '\ufeffsep=,\r\n"Time","Requests"\r\n' + "".join(rows)


def influxdb(stamps, values, field="co2", table=0):
    pairs = zip(stamps, cells(stamps, values), strict=True)
    return (
        "#group,false,false,true,false,false,true,true,true\r\n"
        "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,double,string,string,string\r\n"
        "#default,_result,,,,,,,\r\n,result,table,_start,_time,_value,_field,_measurement,room\r\n"
        + "".join(
            f",,{table},{iso(stamps[0])},{iso(at)},{cell},{field},air,7\r\n"
            for at, (_, cell) in pairs
        )
        + "\r\n"
    )


def home_assistant(stamps, values, entity="sensor.a"):
    rows = (f"{entity},{one},{at}\n" for at, one in cells(stamps, values, "unknown"))
    return "entity_id,state,last_changed\n" + "".join(rows)


def psql(stamps, values):
    rows = "".join(f" {at} | {one:>24} | a | b\n" for at, one in cells(stamps, values))
    head = f" {'at':^19} | {'kw':^24} | note\n{'-' * 21}+{'-' * 26}+-------\n"
    return f"Timing is on.\n{head}{rows}({len(values)} rows)\n\nTime: 0.5 ms\n"


def psql_unaligned(stamps, values):
    rows = "".join(f"{at}|{one}\n" for at, one in cells(stamps, values))
    return f"at|kw\n{rows}({len(values)} rows)\n"


def psql_expanded(stamps, values):
    rows = enumerate(cells(stamps, values), 1)
    return "".join(f"-[ RECORD {n} ]-----\nat | {at}\nkw | {one}\n" for n, (at, one) in rows)


def mysql(stamps, values):
    rule = f"+{'-' * 21}+{'-' * 26}+\n"
    rows = "".join(f"| {at} | {one:>24} |\n" for at, one in cells(stamps, values, "NULL"))
    return f"{rule}| {'at':19} | {'kw':24} |\n{rule}{rows}{rule}{len(values)} rows in set (0 sec)\n"


def mysql_vertical(stamps, values):
    rows, stars = enumerate(cells(stamps, values, "NULL"), 1), "*" * 27
    return "".join(f"{stars} {n}. row {stars}\nat: {at}\nkw: {one}\n" for n, (at, one) in rows)


def sqlite_box(stamps, values):
    rows = "".join(f"│ {at} │ {one:24} │\n" for at, one in cells(stamps, values))
    top, middle, bottom = (f"{a}{'─' * 21}{b}{'─' * 26}{c}\n" for a, b, c in ("┌┬┐", "├┼┤", "└┴┘"))
    return f"{top}│ {'at':^19} │ {'kw':^24} │\n{middle}{rows}{bottom}"


def sqlite_column(stamps, values):
    rows = "".join(f"{at}  {one:24}  a b\n" for at, one in cells(stamps, values))
    return f"{'at':19}  {'kw':24}  note\n{'-' * 19}  {'-' * 24}  ----\n{rows}"


def sqlite_line(stamps, values):
    return "\n".join(f"at = {at}\nkw = {one}\n" for at, one in cells(stamps, values))


def sqlite_quote(stamps, values):
    return "'at','kw'\n" + "".join(f"'{at}',{one}\n" for at, one in cells(stamps, values, "NULL"))


WRITERS = [
    *(prometheus, cloudwatch_data, cloudwatch_statistics, grafana_frames, grafana_csv, influxdb),
    *(home_assistant, psql, psql_unaligned, psql_expanded, mysql, mysql_vertical),
    *(sqlite_box, sqlite_column, sqlite_line, sqlite_quote),
]
