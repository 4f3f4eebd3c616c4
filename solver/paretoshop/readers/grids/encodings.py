"""A file's bytes as text. A legacy code page is told by which reading gives the letters of one language.

Detectors that go by the statistics of prose do not suit a table, which may have three such words in all.
"""

import json
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from paretoshop.readers.account import Account
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

SIGNS = "\xa0€£°µ²³×½¼–—‘’“”„«»§№±·…Ø®©™"  # noqa: RUF001
# The letters beyond ASCII of each language, under its Windows code page. The most common code pages come first.
ALPHABETS = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúñüªº", "áàâãçéêíóôõúªº", "àèéìòù", "åäöé", "æøåé", "éëïöü"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüİi̇",),  # noqa: RUF001
}
SIGN_AS_LETTER = re.compile("[£²³¼½±][a-z]")
# Korean in cp949 is also well-formed Chinese in GBK. But few Chinese characters land on an everyday syllable.
EVERYDAY_HANGUL = (
    "가각간갈감갑강개객거건걸검게겐겔격견결경계고곡곤골곰공과관광교구국군굴굽권귀규균그극근글금급기긴길김깃까깎꺼껑꼬꽃끝끼"
    "나낙난날남납낭내냉너넌널네넥넬넷년노녹논농높뇌누눈뉴느늘능니닉닛닝다단달닭담당닻대댐더덕던덤덮데덱델도독돌동두둥뒤듀드득들등"
    "디딩따땜떡또뚜뜨띠라락란람랍랑래랙랜램랩랫략량러럭런럴럼레렉렌렛려력련렬령례로록론롤롬롯롱료루룸류륜률르른름리릭린릴림립릿링"
    "마막만말맞망매맥맨머먼멀메멘며면멸명모목몰몸못몽무묶문물미믹민밀밑바박반받발밥방배백밴밸버번벌범법베벤벨벽변별병보복본볼봇봉"
    "부북분불붙뷰브블비빈빌빔빙빠빨빵뼈뿌사삭산살삼삽상새색샌샘생샤샷서석선설섬섭성세섹센셀셈셋셔션소속손솔송쇄쇠쇼숍숏수숙순술숫"
    "쉬쉘슈스슨슬습승시식신실심십싱싸쌀쌍써쓰씨아악안알암압앞애액앤앵야약양어언얼엄업없에엑엔엘엠여역연열염엽영예오옥온올옵옷와완"
    "왕외왼요욕용우욱운울움워원월웨웰웹위윈유육윤율융으은을음응의이익인일임입있잉자작잔잠잡장재잭저적전절점접정제젝젠젤져조족존종"
    "좌주죽준줄중즈즐증지직진질짐집징짜쪽찌차착찬참창채책챔처척천철첨첩청체초촉총최추축춘출춤충취츠측층치칙친칠침칩칭카칸칼캐캔캠"
    "캡커컨컬컴컵컷케켓코콘콜콤콩쿠쿨퀴큐크큰클키킨킷킹타탁탄탈탐탑탕태택탭탱터턴털테텍텐텔템토톤톱통퇴투툴튜트특튼틀티틱틴틸팀팁"
    "팅파판팔패팩팬퍼펀펄펌페펜편평폐포폭폰폴폼표푸풀품풍퓨프플피픽핀필핏핑하학한할함합항해핵핸햄행향허험헤헬혁현혈협형호혼홀홈홍"
    "화확환활황회획횡효후훅훈휀휠휴흑흡흥희흰히힌힐힘"
)
WORD = re.compile(r"[^\W\d_]+")


class Decoded(NamedTuple):
    """`code_page` is None for Unicode."""

    text: str
    code_page: str | None


def decode_text(data: bytes, encoding: str | None, account: Account, code_page: str | None = None) -> Decoded:
    """Drops a byte-order mark, and the end mark of DOS. `code_page` is that of a file that is not Unicode."""
    marked = json.detect_encoding(data)
    try:
        text = data.decode(encoding or marked)
    except UnicodeError as error:
        row = len(re.findall(rb"\r\n?|\n", data[: getattr(error, "start", 0)])) + 1
        if encoding or marked != "utf-8":
            raise InputError(
                "invalid_file", f"row {row}: this is not {encoding or marked} text; check --encoding"
            ) from None
        if code_page:
            return decode_text(data, code_page, account)
        encoding, text = _in_a_code_page(data, row, account)
    return Decoded(text.lstrip("\ufeff").rstrip("\x1a"), encoding)


def sniff_text(data: bytes) -> str:
    """Good enough where only ASCII counts."""
    return data.decode(json.detect_encoding(data), errors="replace").lstrip("\ufeff").rstrip("\x1a")


def _in_a_code_page(data: bytes, row: int, account: Account) -> tuple[str, str]:
    readings = {}
    for encoding, is_natural in CODE_PAGES.items():
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        words = {word for word in WORD.findall(re.sub(f"[{SIGNS}]", " ", text)) if not word.isascii()}
        others = {letter for letter in set(text) if not (letter.isascii() or letter.isalpha() or letter in SIGNS)}
        if all(map(_is_wide, others)) and not SIGN_AS_LETTER.search(text) and is_natural(words, encoding):
            readings[encoding] = text
    if not readings:
        problem = "the file is not UTF-8, and its code page is unclear; name it with --encoding"
        usual = "cp1252 in Western Europe, cp1250 in Central Europe, cp1254 for Turkish, or gbk for Chinese"
        raise InputError("invalid_file", f"row {row}: {problem}, such as {usual}")
    encoding, text = next(iter(readings.items()))
    if "cp949" in readings and encoding not in ALPHABETS and _is_everyday_korean(readings["cp949"]):
        encoding, text = "cp949", readings["cp949"]
    if rivals := [name for name, other in readings.items() if other != text]:
        sample = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
        account.warn(
            f"row {row}: read as {encoding}, which gives {quote(sample and sample[0])}; "
            f"if that is wrong, try --encoding {' or '.join(rivals)}"
        )
    return encoding, text


def _is_everyday_korean(text: str) -> bool:
    letters = {letter for letter in set(text) if letter.isalpha() and not letter.isascii()}
    is_all_hangul = len(letters) >= 10 and all("\uac00" <= letter <= "\ud7a3" for letter in letters)
    return is_all_hangul or len(letters.intersection(EVERYDAY_HANGUL)) > 0.75 * len(letters)


def _is_wide(letter: str) -> bool:
    return unicodedata.east_asian_width(letter) in "WF"


def _has_ordinary_case(word: str) -> bool:
    return word.islower() or word.replace("ß", "").isupper() or word[1:].islower()


def _is_latin(words: set[str], encoding: str) -> bool:
    """A word may come from any of the code page's languages, but not from two."""
    has_mixed = any(len(word) > 3 and any(map(str.isascii, word)) for word in words)  # Unlike East Asian text.
    return all(
        any(set(word.lower()) <= {*alphabet, *"abcdefghijklmnopqrstuvwxyz"} for alphabet in ALPHABETS[encoding])
        and (len(word) <= 1 + has_mixed or any(map(str.isascii, word)))
        for word in words
    )


def _is_cyrillic(words: set[str], encoding: str) -> bool:
    return all(re.fullmatch("[\u0400-\u04ff]+", word) and _has_ordinary_case(word) for word in words)


def _mostly(*common: tuple[int, int]) -> Callable[[set[str], str], bool]:
    """Each East Asian code page keeps its everyday characters together, within these codes."""

    def is_natural(words: set[str], encoding: str) -> bool:
        codes = [int.from_bytes(letter.encode(encoding)) for letter in set("".join(words)) if not letter.isascii()]
        least_trail = 0xA1 if encoding in ("gb18030", "cp949") else 0
        usual = sum(code % 256 >= least_trail and any(low <= code <= high for low, high in common) for code in codes)
        return usual >= 0.7 * len(codes)

    return is_natural


CODE_PAGES: dict[str, Callable[[set[str], str], bool]] = {
    **dict.fromkeys(ALPHABETS, _is_latin),
    "gb18030": _mostly((0xB0A1, 0xD7F9)),
    "cp932": _mostly((0x815B, 0x8396), (0x889F, 0x9872)),
    "cp950": _mostly((0xA440, 0xC67E)),
    "cp949": _mostly((0xB0A1, 0xC8FE)),
    "cp1251": _is_cyrillic,
}
