<?xml version="1.0" encoding="UTF-8"?>
<!-- Sections within sections. `joinlab trace section para FILE` shows how the joins differ on them. -->
<book>
  <para/>
  <para/>
  <para/>
  <section>
    <para/>
    <section>
      <section>
        <para/>
        <para/>
        <para/>
        <para/>
      </section>
      <note><para/></note>
    </section>
  </section>
  <section>
    <section/>
    <section/>
  </section>
  <section>
    <para/>
  </section>
</book>
