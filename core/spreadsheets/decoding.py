"""Bytes to text, whichever encoding the file was saved in."""

import codecs
import re
from contextlib import suppress
from itertools import islice

import charset_normalizer
from django.utils.translation import gettext as _

from core.errors import Invalid

# UTF-32's little-endian byte order mark begins with UTF-16's, so it is tried first.
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõúü", "àèéìòù", "àçèéíïòóúü", "åäöé", "æøåé")
# A statistical detector has too little to go on in a list of names. For Latin scripts, the right code page is
# the one under which each accented word keeps to the letters of one language. The first wins a tie.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("âçğıİöşü",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
}
_OTHER_CODE_PAGES = ["cp1251", "cp1256", "cp1253", "cp1255", "cp874", "cp932", "gb18030", "cp949", "cp950"]
# A few names in one East Asian code page are valid text in the others too. Under the right one, they begin with
# that language's common surnames.
_SURNAMES = {
    "gb18030": "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖田董袁潘蒋蔡余杜叶程苏魏吕丁任沈"
    "姚卢姜崔钟谭陆汪范金石廖贾夏韦付方白邹孟熊秦邱江尹薛闫段雷侯龙史陶黎贺顾毛郝龚邵万钱严覃武戴莫孔向汤欧",
    "cp950": "陳林黃張李王吳劉蔡楊許鄭謝洪郭邱曾廖賴徐周葉蘇莊呂江何蕭羅高潘簡朱鍾游彭詹胡施沈余盧梁趙顏"
    "柯翁魏孫戴馬馮鄧",
    "cp949": "김이박최정강조윤장임한오서신권황안송전홍유고문양손배백허남심노하곽성차주우구민류나진지엄채원천방공현",
    "cp932": "佐鈴高田伊渡山中小加吉松井木林斎清森池橋阿石前藤後近村遠青坂福太西岡三原竹金和上大宮内安谷長",
}
_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+")
_PUNCTUATION = re.compile(r"[\u00a0’´–—]|^[‘“„«¿¡€]|[”“»…°ºª€®™]$|^[£¥§·•×]$")
_UTF8_ACCENT = re.compile(rb"\xc3[\xa0-\xbc]")
_SAMPLE_WORDS = 2000
_SURNAME_SHARE = 0.25


def decode(data: bytes) -> tuple[str, str]:
    """Return the text and the name of its encoding."""
    declared = next((name for bom, name in _BOMS if data.startswith(bom)), None)
    encoding = declared or _unmarked_utf16(data) or _eight_bit(data)
    try:
        return data.decode(encoding), encoding
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise Invalid(
            _("Line %(line)d is damaged or in another text encoding than the rest. Save the file again as CSV UTF-8.")
            % {"line": line}
        ) from None


def is_guess(encoding: str) -> bool:
    """Unicode encodings can be detected, but a code page is a guess, which the uploader must be told about."""
    return bool(encoding) and not encoding.startswith("utf")


def _unmarked_utf16(data: bytes) -> str | None:
    """Separators, digits and line ends leave a zero in every other byte, whatever the script."""
    head = data[:4096]
    little = len(re.findall(r"[\t\r\n -~]", head.decode("utf-16-le", "ignore")))
    big = len(re.findall(r"[\t\r\n -~]", head.decode("utf-16-be", "ignore")))
    if max(little, big) < max(2, len(head) // 20):
        return None
    return "utf-16-le" if little >= big else "utf-16-be"


def _eight_bit(data: bytes) -> str:
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    if not broken or sound > 3 * broken:
        return "utf-8"
    words = [match[0][:60] for match in islice(_WORD.finditer(data), _SAMPLE_WORDS)]
    fits = {name: sum(_is_spelled_in(word, name) for word in words) for name in _ALPHABETS}
    latin = max(fits, key=lambda name: fits[name] + (len(words) / 10 if name == "cp1252" else 0))
    mostly_latin = sum(bool(re.search(rb"[A-Za-z]{2}", word)) for word in words) > len(words) * 0.6
    if mostly_latin and _UTF8_ACCENT.search(data):
        return "utf-8"
    if mostly_latin or fits[latin] >= len(words) * 0.8:
        return latin
    sample = b" ".join(line for line in data[:65536].splitlines()[:500] if not line.isascii()) or b" ".join(words)
    sample = re.sub(rb"(?<![\x80-\xff])[\x00-\x7f]+", b" ", sample)
    if by_surnames := _east_asian(sample):
        return by_surnames
    best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
    if best is None:
        raise Invalid(_("The file's text encoding could not be recognised. Save it again as CSV UTF-8."))
    return best.encoding


def _east_asian(sample: bytes) -> str | None:
    shares = {}
    for code_page, surnames in _SURNAMES.items():
        with suppress(UnicodeDecodeError):
            # Count each word once: a class or grade repeated on every row would outnumber the names.
            words = set(re.findall(r"[^\x00-\x7f]+", sample.decode(code_page)))
            shares[code_page] = sum(word[0] in surnames for word in words) / len(words)
    best = max(shares, key=shares.__getitem__, default=None)
    return best if best and shares[best] >= _SURNAME_SHARE else None


def _is_spelled_in(word: bytes, code_page: str) -> bool:
    for part in _PUNCTUATION.split(word.decode(code_page, "replace")):
        accented = [letter for letter in part if not letter.isascii()]
        if len(accented) == len(part) > 1:
            return False
        if not part.replace("ß", "").isupper() and any(letter.isupper() for letter in part[1:] if letter in accented):
            return False
        if not any(set(accented) <= set(alphabet + alphabet.upper()) for alphabet in _ALPHABETS[code_page]):
            return False
    return True
