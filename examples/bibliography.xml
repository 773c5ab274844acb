<dblp>
  <bib><key>k1</key><author>Jo Smith</author></bib>
  <bib><key>k2</key><author>Sam Adams</author><cite>k1</cite></bib>
  <bib><key>k3</key><author>Kim Lee</author><cite>k2</cite></bib>
  <bib><key>k4</key><author>Jo Lee</author><cite>k3</cite><cite>k1</cite></bib>
</dblp>
