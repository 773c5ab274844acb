<!-- Names that would be markup or code in a page, if they did not stay text. -->
<script>
  <img><onerror/><svg:script xmlns:svg="http://www.w3.org/2000/svg"><img><onerror/></img></svg:script></img>
  <__proto__><onerror/></__proto__>
  <WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW><名前><img/></名前></WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW>
</script>
