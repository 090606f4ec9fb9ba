import { useDevice, useSection } from "@deco/deco/hooks";

function Inner() {
  return <a href={useSection()}>{useDevice()}</a>;
}

export default function Hooked({ value }: { value: string }) {
  return (
    <samp>
      {value} <Inner />
    </samp>
  );
}
