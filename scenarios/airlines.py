"""Airlines by IATA or ICAO code, and the parts of a flight number."""

import re

# IATA and ICAO codes of the larger carriers. IATA gives a code out again, so a pair only ever joins two
# spellings that one scenario uses together.
_PAIRS = """
    A3=AEE EI=EIN SU=AFL BT=BTI XK=CCM EN=DLA UX=AEA AF=AFR KM=KMM YW=ANE JU=ASL AZ=ITY OS=AUA
    J2=AHY B2=BRU NT=IBB BA=BAW CJ=CFE SN=BEL FB=LZB DE=CFG XC=CAI OU=CTN CY=CYP OK=CSA 4Y=OCN
    U2=EZY EC=EJU DS=EZS WK=EDW E4=ENT EW=EWG AY=FIN 2L=OAW IB=IBE I2=IBS FI=ICE LS=EXS KL=KLM
    WA=KLC LM=LOG LO=LOT LH=DLH CL=CLH VL=LHX LG=LGL NO=NOS DY=NOZ D8=NSZ N0=NBT OA=OAL PC=PGT
    OG=FPY FR=RYR RK=RUK AL=MAY RR=RYS S7=SBI SK=SAS SP=SAT S4=RZO GQ=SEH QS=TVS 3Z=TVP XQ=SXS
    LX=SWR TP=TAP NI=PGA RO=ROT HV=TRA TO=TVF BY=TOM X3=TUI TB=JAF OR=TFL TK=THY VF=TKJ PS=AUI
    U6=SVR UT=UTA VS=VIR V7=VOE VY=VLG WF=WIF W6=WZZ W4=WMT W9=WUK A5=HOP SS=CRL TX=FWI BF=FBU
    RC=FLI GL=GRL 5F=FIA DP=PBD FV=SDM N4=NWS A9=TGZ ZB=ABN E9=EVE EB=PLM 2W=WFL DK=VKG T3=EZE
    AA=AAL AS=ASA G4=AAY MX=MXY DL=DAL 9E=EDV MQ=ENY F9=FFT G7=GJS HA=HAL QX=QXE B6=JBU YV=ASH
    PT=PDT OH=JIA YX=RPA OO=SKW WN=SWA NK=NKS SY=SCX UA=UAL ZW=AWI C5=UCA XP=VXP 9K=KAP EV=ASQ
    VX=VRD US=AWE CO=COA NW=NWA FL=TRS AC=ACA RV=ROU QK=JZA TS=TSC F8=FLE PD=POE WS=WJA WR=WEN
    WG=SWG AM=AMX 5D=SLI Y4=VOI VB=VIV AR=ARG AV=AVA AD=AZU OB=BOV BW=BWA CM=CMP G3=GLO LA=LAN
    JJ=TAM LP=LPE H2=SKU JA=JAT UP=BHS CU=CUB EK=UAE EY=ETD FZ=FDB G9=ABY QR=QTR GF=GFA KU=KAC
    J9=JZR WY=OMA SV=SVA XY=KNE F3=FAD RJ=RJA ME=MEA LY=ELY IZ=AIZ 6H=ISR IR=IRA W5=IRM IA=IAW
    MS=MSR SM=MSC AT=RAM 3O=MAC AH=DAH TU=TAR BJ=LBT ET=ETH KQ=KQA SA=SAA 4Z=LNK FA=SFR WB=RWD
    MK=MAU UU=REU DT=DTA HC=SZN HM=SEY P4=APK KP=SKK AI=AIC IX=AXB 6E=IGO SG=SEJ UK=VTI QP=AKJ
    PK=PIA UL=ALK BG=BBC KC=KZR HY=UZB T5=TUA OM=MGL CA=CCA MU=CES CZ=CSN HU=CHH ZH=CSZ 3U=CSC
    MF=CXA SC=CDG FM=CSH HO=DKH 9C=CQH JD=CBJ GS=GCR KN=CUA CX=CPA HX=CRK UO=HKE NX=AMU CI=CAL
    BR=EVA JX=SJX IT=TTW JL=JAL NH=ANA MM=APJ GK=JJP BC=SKY ZG=TZP KE=KAL OZ=AAR 7C=JJA LJ=JNA
    TW=TWB BX=ABL SQ=SIA TR=TGW MH=MAS AK=AXM D7=XAX OD=MXD TG=THA FD=AIQ PG=BKP SL=TLM VN=HVN
    VJ=VJC QH=BAV GA=GIA JT=LNI ID=BTK QG=CTV PR=PAL 5J=CEB BI=RBA QF=QFA JQ=JST VA=VOZ ZL=RXA
    NZ=ANZ FJ=FJI PX=ANG TN=THT SB=ACI
"""
_ALL_CARGO_PAIRS = """
    FX=FDX 5X=UPS QY=BCS D0=DHK ES=DHX 3S=BOX CV=CLX C8=ICV PO=PAC K4=CKS GB=ABX 3V=TAY RU=ABW KZ=NCA
    CK=CKK O3=CSS 7L=AZG MP=MPH MB=MNB W8=CJT LD=AHK M6=AJT KD=WGN 5C=ICL L7=LCO M3=LTG QT=TPA
"""
_ICAO_CODES = dict(pair.split("=") for pair in (_PAIRS + _ALL_CARGO_PAIRS).split())
# Lufthansa Cargo and Air China Cargo share their parents' IATA codes.
_ALL_CARGO = {"GEC", "CAO", *(pair.partition("=")[2] for pair in _ALL_CARGO_PAIRS.split())}

_FLIGHT_NUMBER = re.compile(r"([A-Z]{3})-?(\d\w*)|([A-Z]{2}|[A-Z]\d|\d[A-Z])-?(\d{1,4}[A-Z]?)")
_US_REGISTRATION = re.compile(r"N[1-9]\d{0,4}[A-Z]{0,2}")
_LIVERY = re.compile(r"(?<=.)\([^()]{0,60}(livery|stickers?|colou?rs|scheme)\)", re.IGNORECASE)


def airline_key(name: str) -> str:
    """One spelling for each airline: its ICAO code where it is known, and no difference of case."""
    return _ICAO_CODES.get(name.upper(), name).casefold()


def flies_cargo_only(airline: str) -> bool:
    return airline_key(airline).upper() in _ALL_CARGO


def split_flight_number(callsign: str) -> tuple[str, str] | None:
    """The airline's code and the rest, for a callsign without spaces that has both."""
    parts = _FLIGHT_NUMBER.fullmatch(callsign)
    if parts is None or (_US_REGISTRATION.fullmatch(callsign) and callsign[:2] not in _ICAO_CODES):
        return None
    return parts[1] or parts[3], parts[2] or parts[4]


def flight_key(callsign: str) -> str:
    """The same for LH 0123, LH123 and DLH123."""
    callsign = callsign.upper().replace(" ", "")
    parts = split_flight_number(callsign)
    return f"{airline_key(parts[0]).upper()}{parts[1].lstrip('0')}" if parts else callsign


def airline_code(cell: str) -> str:
    """Codes are upper case. A longer name stays as it is written, less a remark on the livery."""
    return cell.upper() if len(cell) <= 3 else " ".join(_LIVERY.sub("", cell).split())
