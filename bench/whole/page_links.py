"""Scrapes a generated page, resolves its links, and writes a site map."""

import html.parser
import textwrap
import urllib.parse
from xml.dom import minidom

ITEM = '<li class="item n{n}"><a href="../docs/{n}/page.html?q=a%20b&amp;n={n}#top">Page &lt;{n}&gt;</a> {words}</li>'


class Links(html.parser.HTMLParser):
    def __init__(self):
        super().__init__()
        self.links, self.text = [], []

    def handle_starttag(self, tag, attributes):
        if tag == "a":
            self.links.append(urllib.parse.urljoin("https://example.org/guide/index.html", dict(attributes)["href"]))

    def handle_data(self, data):
        self.text.append(data)


page = Links()
page.feed(f"<ul>{''.join(ITEM.format(n=n, words='lorem ipsum ' * (n % 6)) for n in range(4000))}</ul>")
document = minidom.getDOMImplementation().createDocument(None, "urlset", None)
for link in page.links:
    parts = urllib.parse.urlsplit(link)
    entry = document.documentElement.appendChild(document.createElement("url"))
    entry.setAttribute("n", urllib.parse.parse_qs(parts.query)["n"][0])
    entry.appendChild(document.createTextNode(urllib.parse.quote(parts.path)))
print(len(document.toprettyxml()), len(textwrap.wrap("".join(page.text))))
