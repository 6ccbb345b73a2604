import io
import plistlib
import unittest
import xml.etree.ElementTree as ET
import xml.sax
from xml.dom import minidom
from xml.parsers import expat

DOCUMENT = """<?xml version="1.0"?>\r
<!DOCTYPE a [<!ENTITY e "<i>&#233;</i>"><!ATTLIST a n NMTOKENS " x  y ">]>
<a xmlns="urn:a" xmlns:p="urn:p" p:k="1&amp;\t2">t😀]&e;<![CDATA[<]]]><!--c--><?pi d?>\r\n</a>"""


def events(chunks):
    found = []
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = lambda name, attributes: found.append(f"<{name} {attributes}>")
    parser.EndElementHandler = lambda name: found.append(f"</{name}>")
    parser.CharacterDataHandler = parser.CommentHandler = found.append
    parser.SetReparseDeferralEnabled(False)
    for chunk in chunks:
        parser.Parse(chunk)
    parser.Parse(b"", True)
    return "".join(found)


class Events(unittest.TestCase):
    EXPECTED = "<urn:a a {'urn:p k': '1& 2', 'n': 'x y'}>t😀]<urn:a i {}>é</urn:a i><]c\n</urn:a a>"

    def test_input_may_be_split_anywhere(self):
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be"):
            data = DOCUMENT.encode(encoding)
            for size in (1, 2, 7, len(data)):
                with self.subTest(encoding=encoding, size=size):
                    self.assertEqual(events(data[i : i + size] for i in range(0, len(data), size)), self.EXPECTED)

    def test_declared_encoding(self):
        self.assertEqual(ET.fromstring('<?xml version="1.0" encoding="cp1252"?><a>€</a>'.encode("cp1252")).text, "€")

    def test_errors_have_expats_message_and_position(self):
        cases = {
            b"": "no element found: line 1, column 0",
            b"text": "syntax error: line 1, column 0",
            b"<a>\n</b>": "mismatched tag: line 2, column 2",
            b"<a b='1' b='2'/>": "duplicate attribute: line 1, column 9",
            b"<a>\xff</a>": "not well-formed (invalid token): line 1, column 3",
            b"<a>&b;</a>": "undefined entity: line 1, column 3",
            b"<a>&#0;</a>": "reference to invalid character number: line 1, column 3",
            b"<a/><b/>": "junk after document element: line 1, column 4",
            b"<p:a/>": "unbound prefix: line 1, column 0",
            b"<a><!-- ": "unclosed token: line 1, column 3",
            b"<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>": "recursive entity reference: line 1, column 35",
        }
        for data, message in cases.items():
            with self.subTest(data), self.assertRaises(expat.ExpatError) as caught:
                events([data])
            self.assertEqual(str(caught.exception), message)

    def test_entity_expansion_is_limited(self):
        levels = "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(9))
        for use in ("<a>&e9;</a>", "<a b='&e9;'/>"):
            with self.assertRaisesRegex(expat.ExpatError, "amplification"):
                expat.ParserCreate().Parse(f"<!DOCTYPE a [<!ENTITY e0 '{'x' * 1000}'>{levels}]>{use}", True)

    def test_external_entities_are_read_only_by_the_program(self):
        def load(context, base, system_id, public_id):
            files = {"a.dtd": "<!ENTITY % on 'INCLUDE'><![%on;[<!ENTITY e SYSTEM 'e.xml'>]]>", "e.xml": "outside"}
            return parser.ExternalEntityParserCreate(context).Parse(files[system_id], True)

        document = "<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>"
        self.assertEqual(events([document]), "<a {}></a>")
        text = []
        parser = expat.ParserCreate()
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.ExternalEntityRefHandler = load
        parser.CharacterDataHandler = text.append
        parser.Parse(document, True)
        self.assertEqual(text, ["outside"])


class Libraries(unittest.TestCase):
    def test_element_tree(self):
        root = ET.parse(io.BytesIO(DOCUMENT.encode())).getroot()
        self.assertEqual((root.tag, root.get("{urn:p}k"), root.findtext("{urn:a}i")), ("{urn:a}a", "1& 2", "é"))

    def test_minidom_keeps_the_internal_subset(self):
        source = '<?xml version="1.0" ?><!DOCTYPE a [<!ELEMENT a (b|c)*>]><a><![CDATA[x]]></a>'
        self.assertEqual(minidom.parseString(source).toxml(), source)

    def test_sax_reports_the_place_of_an_error(self):
        with self.assertRaises(xml.sax.SAXParseException) as caught:
            xml.sax.parseString(b"<a>\n <b></a>", xml.sax.ContentHandler())
        self.assertEqual((caught.exception.getLineNumber(), caught.exception.getColumnNumber()), (2, 6))

    def test_property_lists(self):
        value = {"name": "<é>", "items": [1, 2.5, True, b"\0"]}
        self.assertEqual(plistlib.loads(plistlib.dumps(value)), value)


if __name__ == "__main__":
    unittest.main()
