"""Aircraft types by ICAO designator, IATA code or name, with their typical seats; and registrations."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..models.reference_costs import REFERENCE_TYPES

UNKNOWN_TYPE = "A320"
WIDE_BODY_SEATS = 236
BUSINESS_JET_SEATS = 10

# Each type is its ICAO designator, then its other codes after "=". A star marks a freighter's code.
# A few, such as A330, name a whole family. Seats are those of a usual cabin, rounded to a size class.
_TYPES_BY_SEATS = {
    4: "C152 C172 C182 C206 C210 DA40 DA42 DA62 P28A PA34 PA46 SR20 SR22 BE36 BE58 R44 EC35 EC45 A109 B407",
    8: """BE20 BE40 BE9L B350 BN2P=BNI C208=CN1 C25A C25B C25C C25M C402 C501 C510 C525 C550 C560 C56X=CJL
        C650 C680 C68A E50P=EP1 E55P=EP3 EA50 H25B=H25 HDJT LJ31 LJ35 LJ40 LJ45 LJ60 LJ75 P180 P212 PC12=PL2
        PC24 PRM1 SF50 TBM7 TBM8 TBM9 G150""",
    10: "C700 C750 E545 FA50 G280 HA4T A139 S76",
    14: """CL30 CL35 CL60=CCJ E35L E550 F2TH=D20 F900=DF9 FA6X FA7X=DF7 FA8X GA5C GA6C GA7C GALX GL5T GL7T
        GLEX=CCX GLF4=GJ4 GLF5=GJ5 GLF6=GJ6""",
    19: "B190=BE1,BEH,BES D228=D28 DHC6=DHT E110=EMB JS31=J31 JS32=J32 L410=L4T S92 SW4=SWM",
    36: """D328=D38 DH8A=DH1 DH8B=DH2 E120=EM2 E135=ER3,ERJ135 J328=FRJ JS41=J41 SF34=SF3,SFB,SFF* SH36=SH6
        YK40=YK4""",
    44: "AT43",
    50: """AN24=AN4 AN26=A26* AT44 AT45=AT4,AT5,ATZ* AT46 CRJ1=CR1,CRJ100 CRJ2=CR2,CR5,CRJ,CRF* DH8C=DH3
        E145=ER4,ERD,ERJ,ERJ145 E45X F50 SB20=S20""",
    71: "AT76",
    72: "A148=A81 AT72=AT7,ATR,ATF* AT73 AT75 ATP CRJ7=CR7,CRJ700 DH8D=DH4,DH8,D4X* E170=E70",
    84: "AJ27=C27,909 B461=141 CRJ9=CR9,CRA E75L=E75,E7W,E175 E75S F70 RJ85=AR8",
    90: "CRJX=CRK",
    96: "E190=E90,EMJ",
    100: "B462=142,146,14Y* B463=143,14Z* E290=290 F100=100 RJ1H=AR1,ARJ SU95=SU9",
    120: """A318=318,31A,32C B712=717 B732=732 B735=735,73E B736=736 BCS1=221,CS1 E195=E95 E295=295 MD87=M87
        YK42=YK2""",
    135: "B737=73G,73W,73R",
    141: """A19N=31N A220=220 A319=319,31B,32D B37M=7M7 B733=733,73C,73Y* BCS3=223,CS3 MD81=M81 MD82=M82,M80
        MD83=M83 MD88=M88""",
    159: "B734=734,73P* B722=722,727,72Y*",
    170: "A320=320,32A,32S,32F* A20N=32N C919=919 T154=TU5",
    171: "B738=738,73H,7S8,737,73F*,73K*,73U*",
    174: "B38M=7M8 MD90=M90",
    185: "B39M=7M9 B739=739,73J",
    212: "A321=321,32B,32X* A21N=32Q B3XM=7MJ B752=752,757,75W,75F* B753=753,75T T204=T20",
    243: "B763=763,767,76W,76F*,76V*,76Y*",
    245: "A306=AB6,ABF*,ABY* A30B=AB3,AB4,ABX* A310=310,313,31Y* B762=762,76X* B764=764 B788=788 IL76=IL7*",
    280: "B787=787 B789=789,78S DC10=D10,D1F* IL96=I93 MD11=M11,M1F*",
    295: """A330=330 A332=332,33F*,33X* A333=333,33Y A338=338 A339=339 A342=342 A343=343,340 A345=345 A350=350
        A359=359 B772=772 B77L=77L,77F*,77X*""",
    350: "A346=346 A35K=351 B748=74H,748,74N* B773=773 B777=777 B779=779 B77W=77W B78X=781,78J",
    410: "A124=A4F* B742=742,74X* B744=744,747,74E,74F*,74Y*",
    500: "A380=380 A388=388",
}
# What airlines' own variants of a code start with, such as 32V and 76Z.
_FAMILIES = {"32": "A320", "33": "A330", "34": "A343", "35": "A350", "38": "A380"} | {
    "73": "B738",
    "74": "B744",
    "75": "B752",
    "76": "B763",
    "77": "B777",
    "78": "B787",
    "7M": "B38M",
}
# Names such as "Boeing 737-800", without spaces and hyphens. The first pattern that fits decides.
_NAMES = {
    r"A3(19|20|21)(?:\d{3}N|.*NEO)": "A{}N",
    r"A3(18|19|20|21)": "A3{}",
    r"A2201|CS100": "BCS1",
    r"A2203|CS300": "BCS3",
    r"A330(?:9|NEO)": "A339",
    r"A3501": "A35K",
    r"A3([3458])0(\d)": "A3{}{}",
    r"A300": "A306",
    r"A([23]\d0)": "{}",
    r"737.*MAX10": "B3XM",
    r"737.*MAX([789])": "B3{}M",
    r"737([789])(?:MAX|$)|737(8)200": "B3{}M",
    r"737.*MAX": "B38M",
    r"7773.*ER": "B77W",
    r"777(?:2.*LR|F)": "B77L",
    r"78710": "B78X",
    r"7([1-8])7(\d)": "B7{}{}",
    r"(7[1-8]7)": "{}",
    r"(?:E|ERJ|EMB|EMBRAER)1(9[05]).*E2": "E2{}",
    r"(?:E|ERJ|EMB|EMBRAER)(1[2-9][05])": "E{}",
    r"CRJ1000": "CRJX",
    r"CRJ([1279])": "CRJ{}",
    r"ATR([47])2([56])": "AT{0}{1}",
    r"ATR([47])2": "AT{}",
    r"Q400|(?:DASH|DHC)8Q?4": "DH8D",
    r"(?:DASH|DHC)8Q?([123])": "DH{}",
    r"SUPERJET|SSJ": "SU95",
    r"FOKKER(100|70|50)": "F{}",
    r"MD(11|8\d|90)": "MD{}",
}
_NO_REGISTRATION = ("UNKNOWN", "UNKNOW", "TBA", "TBD", "TBN", "ZZZZZ", "0")
_FREIGHTER_NAME = re.compile(r"FREIGHTER|CARGO|(?:\d|ER|LR|R|\()(?:F|SF|BCF|BDSF|P2F|PF|PCF)\b")
_SURFACE = re.compile(
    r"TR[NS]|BUS|RFS|LMO|LCH|HOV|ICE|TGV|TH[LST]|TSL|(.* )?(TRAIN|BUS|COACH|TRUCK|ZUG)( .*)?"
)


class AircraftType(NamedTuple):
    """`code` is the ICAO designator, or the text as written if it is not known.

    `by_family` says that only the code's family was known.
    """

    code: str
    freighter: bool = False
    by_family: bool = False


def _tabulate() -> tuple[dict[str, int], dict[str, AircraftType]]:
    seats_of, by_code = {}, {}
    for seats, entries in _TYPES_BY_SEATS.items():
        for entry in entries.split():
            designator, *others = re.split("[=,]", entry)
            seats_of[designator] = seats
            for code in (designator, *others):
                by_code[code.rstrip("*")] = AircraftType(designator, freighter=code.endswith("*"))
    return seats_of | {row.name: row.seats for row in REFERENCE_TYPES.values()}, by_code


SEATS, _BY_CODE = _tabulate()


@lru_cache(maxsize=4096)
def identify_type(written: str) -> AircraftType:
    text = written.upper()
    # Flight plans add the wake category, as in B738/M, and some lists the maker's letter, as in A32A.
    code = re.sub(r"^[HJ]/|/[A-Z]$|\.0$", "", text)
    short = code[1:] if re.fullmatch(r"A[23]\d\w|B7\w\w", code) else code
    if known := _BY_CODE.get(code) or _BY_CODE.get(short):
        return known
    if len(short) == 3 and short[:2] in _FAMILIES:
        return AircraftType(_FAMILIES[short[:2]], by_family=True)
    joined = re.sub(r"[\s-]", "", text[:80]).replace("AIRBUS3", "A3")
    for pattern, template in _NAMES.items():
        if len(text) > 4 and (found := re.search(rf"(?<!\d)(?:{pattern})", joined)):
            named = _BY_CODE.get(template.format(*filter(None, found.groups())))
            if named:
                return AircraftType(named.code, freighter=bool(_FREIGHTER_NAME.search(text)))
    return AircraftType(text)


def is_surface_vehicle(written: str) -> bool:
    """Timetables list trains, buses and lorries under flight numbers."""
    return bool(_SURFACE.fullmatch(written[:80].upper()))


def typical_seats(aircraft_type: str) -> int:
    return SEATS.get(aircraft_type, SEATS[UNKNOWN_TYPE])


def registration_of(cell: str) -> str:
    text = re.sub(r"[\s-]", "", cell).upper()
    return "" if text in _NO_REGISTRATION else text
