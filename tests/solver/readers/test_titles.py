"""Titles in many languages and systems, and the units and quantities that they state."""

from collections import Counter

import pytest

import paretoshop
from paretoshop.readers.vocabulary.words import data, key_of
from tests.solver.readers.files import shown

ROWS = "\nA,20,M2,6\nA,10,M1,4\nB,10,M2,5\n"


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("WO #,Oper No,Assigned M/C,Est. hrs", "hour"),
        ("JobNum,OprSeq,ResourceID,ProcTime", None),
        ("Fertigungsauftrag,Vorgangsnummer,Arbeitsplatz,Bearbeitungszeit [Min.]", "minute"),
        ("Auftrags-Nr.,AVO,Maschine,Dauer in Std.", "hour"),
        ("N° OF,Opération,Poste de charge,Durée (h)", "hour"),
        ("Orden de trabajo,Operación,Máquina,Tiempo de proceso (minutos)", "minute"),
        ("OP,Operação,Centro de trabalho,Duração (horas)", "hour"),
        ("Commessa,Fase,Macchina,Tempo di lavorazione (ore)", "hour"),
        ("Werkorder,Bewerking,Machine,Bewerkingstijd (uur)", "hour"),
        ("Nr zlecenia,Operacja,Stanowisko,Czas trwania (min)", "minute"),
        ("Zakázka,Operace,Pracoviště,Čas (hod)", "hour"),
        ("İŞ EMRİ NO,İşlem,Tezgâh,İşlem Süresi (dakika)", "minute"),
        ('Номер заказа,Операция,Станок,"Время, мин"', "minute"),
        ("工单编号,工序号,机台,加工时长(分钟)", "minute"),
        ("製令單號,製程,機台編號,標準工時(小時)", "hour"),
        ("製番,工程名,設備名,作業時間(分)", "minute"),
        ("작업지시번호,공정명,설비명,소요시간(시간)", "hour"),
        ("Lệnh sản xuất,Công đoạn,Máy,Thời gian (phút)", "minute"),
    ],
)
def test_a_header_is_understood_with_its_unit_and_needs_no_guess(reader, header, unit):
    assert (shown(reader(header + ROWS)), reader.account.unit) == ("A: M1 4 > M2 6; B: M2 5", unit)
    assert "took" not in reader.warnings.replace('took the first column, "OP"', "")


@pytest.mark.parametrize("name", ["words", "cells", "work_states", "machine_states"])
def test_no_word_of_the_vocabulary_has_two_meanings(name):
    keys = Counter(key for phrases in data(name).values() for key in set(map(key_of, phrases.split(","))))

    assert [key for key, count in keys.items() if count > 1 or not key] == []


# Each has a setup of 30 minutes and 40 pieces of 1.5 minutes, in its own way.
SAME_TIME = {
    "per piece": ("Job,Op,Machine,Setup (min),Run min/pc,Qty", "A,1,M,30,1.5,40", 90),
    "per thing": ("Job,Op,Machine,Setup (min),Min per loaf,Qty", "A,1,M,30,1.5,40", 90),
    "mixed units": ("Job,Op,Machine,Setup hours,Cycle time (s),Order quantity", "A,1,M,0.5,90,40", 90),
    "a rate": ("Job,Op,Machine,Changeover (h),Pieces per hour,Qty", "A,1,M,0.5,40,40", 1.5),
    "per hundred": ("Job,Op,Machine,Setup (h),Hours per 100 pcs,Qty", "A,1,M,0.5,2.5,40", 1.5),
    "by its size": ("Job,Op,Machine,Setup time,Run time,Quantity", "A,1,M,30,1.5,40", 90),
    "with its total": ("Job,Op,Machine,Setup,Run time,Qty,Total time", "A,1,M,30,1.5,40,90", 90),
    "no quantity": ("Job,Op,Machine,Setup (min),Machining (h)", "A,1,M,30,1", 90),
    "units in cells": ("Job,Op,Machine,Setup,Duration,Qty", "A,1,M,0:30,1 h 0 min,40", 90),
    "German": ("Auftrag,Vorgang,Maschine,Rüstzeit (min),Stückzeit (min),Menge", "A,1,M,30,1.5,40", 90),
    "Chinese": ("订单号,工序,设备,准备时间(分钟),单件工时(分钟),数量", "A,1,M,30,1.5,40", 90),
    "SAP": (
        "Order,Activity,Work center,Setup,Unit,Machine,Unit,Labor,Unit,Base Quantity,Operation quantity",
        "A,0010,M,30,MIN,0.25,H,9,MIN,10,40",
        90,
    ),
    "Epicor": ("JobNum,AssemblySeq,OprSeq,OpCode,ResourceGrpID,EstSetHours,ProdStandard,StdFormat,RunQty", "A,0,10,SAW,M,0.5,1.5,MP,40", 90),
    "Epicor with hours": ("Job,Opr,Resource Group,Est Set Hours,Est Prod Hours,Run Qty", "A,10,M,0.5,1,40", 1.5),
    "Odoo": ("Work Order,Manufacturing Order,Work Center,Quantity,Expected Duration,Real Duration", "Cut,A,M,40,90:00,00:00", 90),
    "Odoo with paths": ("Reference,Work Orders/Work Order,Work Orders/Work Center,Work Orders/Expected Duration", "A,Cut,M,90", 90),
    "Business Central": (
        "Prod. Order No.,Operation No.,Type,No.,Setup Time,Run Time,Wait Time,Input Quantity",
        "A,10,Work Center,M,30,1.5,0,40",
        90,
    ),
    "ERPNext": (
        "ID,Item To Manufacture,Qty To Manufacture,Operation (Operations),Workstation (Operations),Operation Time (Operations)",
        "A,Lid,40,Cut,M,90",
        90,
    ),
}  # fmt: skip


@pytest.mark.parametrize("kind", SAME_TIME)
def test_an_operation_takes_its_setup_and_its_time_for_each_piece(reader, kind):
    header, row, time = SAME_TIME[kind]

    assert shown(reader(f"{header}\n{row}\n")) == f"A: M {time}"


def test_operations_of_one_job_may_have_different_quantities(reader):
    assert shown(reader("Job,Op,Machine,Min per piece,Qty\nA,1,M,2,50\nA,2,M,2,45\n")) == "A: M 100 > M 90"


@pytest.mark.parametrize(
    ("titles", "cells", "readings"),
    [
        ("Run time,Qty", "3,20", ["A: M 60", "A: M 3"]),
        ("Setup,Processing time,Qty", "10,30,20", ["A: M 610", "A: M 40"]),
        ("Setup,Run,Zot", "30,2,20", ["A: M 70", "A: M 32"]),
        ("Setup,Total time", "10,30", ["A: M 30", "A: M 40"]),
        ("Duration (min),Curing (h)", "30,1", ["A: M 90", "A: M 30", "A: M 30"]),
        ("Duration,Time per piece,Qty", "7,2,10", ["A: M 27", "A: M 7", "A: M 20"]),
    ],
)
def test_times_with_several_readings_are_refused_and_each_flag_gives_its_own(reader, titles, cells, readings):
    table = f"Job,Op,Machine,{titles}\nA,1,M,{cells}\n"

    assert [shown(reader(table, flags)) for flags in reader.advice(table)] == readings


def test_each_column_keeps_its_unit_and_the_flag_is_for_those_without(reader):
    table = "Job,Op,Machine,Duration (h),Deadline (days),Release\nA,1,M,3,2,90\n"

    assert shown(reader(table)) == "A: M 3, due 48"
    (job,) = reader(table, "--unit minute").jobs
    assert (shown(reader.request.instance), job.release) == ("A: M 3, due 48", 1.5)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Job,Op,Machine,Duration,Due (days)\nA,1,M,30,2\n", '"Duration" has no unit.*--unit'),
        ("Job,Op,Machine,Duration (h),Due (working days)\nA,1,M,3,2\n", "working days"),
        ("Job,Op,Machine,Time per piece\nA,1,M,3\n", "no quantity"),
        ("Job,Op,Machine,Time per piece,Qty\nA,1,M,3,5\nB,1,M,3,\n", 'row 3: job "B".* the quantity is missing'),
        ("Job,Op,Machine,Time,Unit\nA,1,M,3,h\nA,2,M,3,pc\n", 'row 3, column "Unit": "pc" is not a unit of time'),
        ("Job,Op,Machine,Time,Zot\nA,1,M,3,2026-05-04\n", "holds dates.*--column due=Zot"),
    ],
)
def test_what_is_unclear_about_times_is_refused(reader, table, message):
    with pytest.raises(paretoshop.InputError, match=message):
        reader(table)


@pytest.mark.parametrize(
    ("title", "cell", "hint"),
    [
        ("Importance", "3", "no job has a due date"),
        ("Priority", "3", "--column weight=Priority"),
        ("Operator", "Ana", "--column needs=Operator"),
        ("Status", "Z4", "status_words"),
        ("Unit price", "3", '"Unit price"'),
    ],
)
def test_a_column_without_effect_gets_a_warning(reader, title, cell, hint):
    assert shown(reader(f"Job,Op,Machine,Time,{title}\nA,1,M,3,{cell}\n")) == "A: M 3"
    assert hint in reader.warnings
