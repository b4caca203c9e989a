import pytest

from privacy.traces import Traces


@pytest.mark.parametrize(
    ("name", "text", "left"),
    [
        ("Ann Lee", "for Ann Lee's fee", "for [erased]'s fee"),
        ("Ann Lee", "Joann Leeson and ANN  LEE", "Joann Leeson and [erased]"),
        ("Ann Lee", "Lee, Ann (5)", "[erased] (5)"),
        ("Ann Lee", "marks-ann-lee.csv, ann_lee.xlsx", "marks-[erased].csv, [erased].xlsx"),
        ("Zoë Núñez", "zoe nunez, ZOË NÚÑEZ; Zoe\u0308 Nu\u0301n\u0303ez", "[erased], [erased]; [erased]"),
        ("Sean O'Neil", "Seán O\u2019Neil left", "[erased] left"),
        ("Ana de la Cruz", "De la Cruz, Ana", "[erased]"),
        ("राम", "राम, रामू", "[erased], रामू"),
        ("Mark", "The mark of Mark was corrected", "The mark of [erased] was corrected"),
        ("May", "Tuition, May 2026 (May)", "Tuition, May 2026 ([erased])"),
        ("al@example.org", "AL@example.org.", "[erased]."),
    ],
)
def test_a_name_is_struck_however_it_is_written(name, text, left):
    assert Traces([name]).strike({"in": [text]}) == {"in": [left]}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Ann Lee", "Joann Lee, Ann Leeson, Mary Ann Lee, Ann Lee-Wong, ann.lee@example.org"),
        ("Ann Lee", "Lee, Ann Marie"),
        ("Ann", "Mary Ann Lee and Ann Wong"),
        ("al@example.org", "sal@example.org, x.al@example.org, al@example.org.uk"),
    ],
)
def test_other_people_s_are_not(name, text):
    assert Traces([name], others=["Mary Ann Lee"]).strike(text) == text


def test_a_phone_is_struck_however_it_is_written():
    struck = Traces([], phones=["3001234567"]).strike
    assert struck("+92 300 1234567, 0300-1234567, 923001234567") == "[erased], [erased], [erased]"
    assert struck("0301 1234567, 030012345678") == "0301 1234567, 030012345678"
