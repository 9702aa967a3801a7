"""MkDocs hooks, by which pages that are written for GitHub also make a site that needs no network."""

import html
import logging
import re
from pathlib import Path

from math_core import LatexError, LatexToMathML

_LOG = logging.getLogger("mkdocs.hooks")
_CONVERTER = LatexToMathML(fancy_error=False)
_INLINE = re.compile(r"\$<code>(.*?)</code>\$", re.S)
_DISPLAYED = re.compile(r'<pre class="math"><code>(.*?)</code></pre>', re.S)
_PLAIN = re.compile(r"\$\$|\$[^\s\d/$][^$\n]*(?<!\s)\$")


def on_page_markdown(markdown, page, config, **_):
    docs, folder = Path(config.docs_dir).resolve(), Path(page.file.abs_src_path).parent

    def link(found):
        """The site holds only docs/, so a link to another file of the repository becomes that file's path."""
        target = (folder / found[2]).resolve()
        if target.is_relative_to(docs) or not target.exists():
            return found[0]
        path = target.relative_to(docs.parent).as_posix()
        return f"`{path}`" if found[1].strip("`") in path else f"{found[1]} (`{path}`)"

    def code_in_row(row):
        """GitHub needs a bar in a table's code to be escaped, and MkDocs would print the backslash."""
        return re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), row[0])

    markdown = re.sub(r"\[([^\]]+)\]\((\.\./[^)#]+)[^)]*\)", link, markdown)
    return re.sub(r"^\|.*", code_in_row, markdown, flags=re.M)


def on_page_content(content, page, **_):
    def mathml(found):
        """Browsers draw MathML themselves. A bad equation is a warning, which fails a strict build."""
        latex, displayed = html.unescape(found[1]), found.re is _DISPLAYED
        try:
            drawn = _CONVERTER.convert_with_local_state(latex, displaystyle=displayed)
        except LatexError as error:
            _LOG.warning("%s: the equation %s cannot be drawn: %s", page.file.src_uri, latex, error)
            return found[0]
        return f'<div class="equation">{drawn}</div>' if displayed else drawn

    content = _INLINE.sub(mathml, _DISPLAYED.sub(mathml, content))
    if plain := _PLAIN.search(re.sub(r"<code.*?</code>", "", content, flags=re.S)):
        _LOG.warning(
            "%s: write %s as $`...`$ or in a math block, which GitHub leaves intact", page.file.src_uri, plain[0]
        )
    return content
