<books>
  <book>
    <title>Data on the Web</title>
    <author>
      <family>Abiteboul</family><given>Serge</given>
      <family>Buneman</family><given>Peter</given>
      <family>Suciu</family><given>Dan</given>
    </author>
    <summary>
      This book mainly mentions <keyword>semistructured data</keyword> and <keyword>XML</keyword>
    </summary>
  </book>
</books>
