<?xml version="1.0" encoding="UTF-8"?>
<!-- The tree of docs/primer.md. -->
<book>
  <section>
    <para/>
    <section>
      <para/>
      <para/>
    </section>
  </section>
  <para/>
</book>
